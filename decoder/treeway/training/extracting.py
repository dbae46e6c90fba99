"""The stage from an aligned corpus to a rule table."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from treeway.corpus.arrays import Ragged
from treeway.corpus.links import Links
from treeway.corpus.parallel import Corpus
from treeway.corpus.vocabulary import Vocabulary
from treeway.grammar.counting import Counts, RuleSettings, Scored, score, target_totals
from treeway.grammar.lexicon import Lexicon
from treeway.grammar.symbols import RuleBatch, Symbols
from treeway.grammar.table import SCORES, RuleTable
from treeway.host.extractors import Extractor, ShardExtractor, extract
from treeway.progress import report, task
from treeway.workers import parallel_map

SHARD_TOKENS = 60_000


def extract_table(
    corpus: Corpus,
    links: Links,
    extractor: Extractor | ShardExtractor,
    settings: RuleSettings,
    *,
    jobs: int | None,
    scratch: Path | None = None,
) -> RuleTable:
    """The source trees must be projective. The shards' counts wait in a folder under `scratch`."""
    labels = corpus.source.trees.labels if corpus.source.trees else Vocabulary()
    symbols = Symbols(corpus.source.vocabulary, corpus.target.vocabulary, labels)
    lexicon = Lexicon.count(corpus, links)
    shards = corpus.shards(SHARD_TOKENS)

    with TemporaryDirectory(prefix="counts-", dir=scratch) as folder:
        files = [Path(folder, str(number)) for number in range(len(shards))]

        def count_shard(number: int) -> None:
            pairs = shards[number]
            batch = extract(extractor, corpus.take(pairs), links.take(pairs), lexicon, symbols)
            Counts.of(batch).save(files[number])

        def score_part(number: int) -> Scored:
            pieces = [Counts.load(file).part(number, len(files)) for file in files]
            return score(Counts.merge(pieces), lexicon, settings)

        with task("Extracting rules", len(shards)) as advance:
            for _ in parallel_map(count_shard, range(len(shards)), jobs):
                advance(1)
        parts = []
        with task("Scoring rules", len(shards)) as advance:
            for part in parallel_map(score_part, range(len(shards)), jobs):
                parts.append(part)
                advance(1)
            paths = sum(part.paths for part in parts)
            sources = Ragged.concatenate([part.batch.sources for part in parts])
            targets = Ragged.concatenate([part.batch.targets for part in parts])
            scores = np.concatenate([part.scores for part in parts])
            del parts
            totals = target_totals(targets, files) + settings.smoothing
            scores[:, SCORES.index("inverse")] = scores[:, SCORES.index("count")] / totals
            table = RuleTable.from_batch(symbols, RuleBatch(sources, targets), scores)
    report(f"Found {paths:,} distinct paths; kept {len(table):,} rules, wildcard forms included")
    return table

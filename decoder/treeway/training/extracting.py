"""The stage from an aligned corpus to a rule table."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from treeway.corpus.arrays import Ragged
from treeway.corpus.links import Links
from treeway.corpus.parallel import Corpus
from treeway.grammar.backstops import backstop_rules
from treeway.grammar.counting import Counts, RuleSettings, Scored, score, target_totals
from treeway.grammar.kinds import RuleKind
from treeway.grammar.lexicon import Lexicon
from treeway.grammar.symbols import RuleBatch, Symbols
from treeway.grammar.table import SCORES, RuleTable
from treeway.host.extractors import Extractor, ShardExtractor, extract, kind_of, uses_node_links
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
    node_links: Links | None = None,
) -> RuleTable:
    """The source trees must be projective. The shards' counts wait in a folder under `scratch`."""
    kind, symbols = kind_of(extractor), Symbols.of(corpus)
    lexicon = Lexicon.count(corpus, links)
    shards = corpus.shards(SHARD_TOKENS)

    with TemporaryDirectory(prefix="counts-", dir=scratch) as folder:
        files = [Path(folder, str(number)) for number in range(len(shards))]

        def count_shard(number: int) -> None:
            pairs = shards[number]
            nodes = node_links.take(pairs) if node_links and uses_node_links(extractor) else None
            shard = corpus.take(pairs), links.take(pairs)
            Counts.of(kind, extract(extractor, *shard, lexicon, symbols, nodes)).save(files[number])

        def score_part(number: int) -> Scored:
            pieces = [Counts.load(file).part(number, len(files)) for file in files]
            return score(kind, Counts.merge(pieces), lexicon, settings)

        with task(f"Extracting {kind} rules", len(shards)) as advance:
            for _ in parallel_map(count_shard, range(len(shards)), jobs):
                advance(1)
        parts = []
        with task(f"Scoring {kind} rules", len(shards)) as advance:
            for part in parallel_map(score_part, range(len(shards)), jobs):
                parts.append(part)
                advance(1)
            found = sum(part.sources for part in parts)
            sources = Ragged.concatenate([part.batch.sources for part in parts])
            targets = Ragged.concatenate([part.batch.targets for part in parts])
            scores = np.concatenate([part.scores for part in parts])
            del parts
            totals = target_totals(kind.identities(targets).hashes(), files) + settings.smoothing
            scores[:, SCORES.index("inverse")] = scores[:, SCORES.index("count")] / totals
            batch = RuleBatch(sources, targets)
            if kind is not RuleKind.PATH:
                backstops, their_scores = backstop_rules(sources, lexicon)
                batch = RuleBatch.concatenate([batch, backstops])
                scores = np.vstack([scores, their_scores])
            table = RuleTable.from_batch(kind, symbols, batch, scores)
    report(f"Found {found:,} distinct {kind}s of words alone; kept {len(table):,} rules in all")
    return table

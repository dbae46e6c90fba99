"""The stage from an aligned corpus to a rule table, in passes that meet on disk.

1. Each shard of the corpus gives its rules, counted.
2. Each part, a range of hashes of source sides, sums the shards' counts, and scores and prunes.
3. Each range of hashes of target sides sums the counts that P(S|T) needs.
4. Each part becomes a piece of the table.
"""

from collections.abc import Iterable, Iterator
from pathlib import Path

from treeway.alignment.node_runs import TreeAlignerRun, find_node_links, given_node_links
from treeway.corpus.links import Links
from treeway.corpus.parallel import Corpus
from treeway.corpus.shards import map_shards
from treeway.files.streams import FilePath
from treeway.formats.links import given_links
from treeway.formats.sentences import GivenText, read_corpus
from treeway.grammar.compaction import Compaction
from treeway.grammar.counts import spill_counts
from treeway.grammar.lexicon import Lexicon
from treeway.grammar.merging import Merge
from treeway.grammar.scoring import RuleSettings
from treeway.grammar.symbols import Symbols
from treeway.grammar.table import ArrayTable, RuleTable
from treeway.host.extractors import Extractor, ShardExtractor, extract, kind_of, uses_node_links
from treeway.host.options import Options, check_names, configure
from treeway.host.registry import Kind, PluginSource, Registry
from treeway.model.folder import ModelFolder
from treeway.parallel.spill import Spill, equal_ranges, scratch_folder, total_size
from treeway.parallel.workers import parts_for
from treeway.progress import counted, report, task
from treeway.training.pairs import usable_pairs
from treeway.training.plan import constrained

SHARD_TOKENS = 20_000
_GROWTH = 6
"""Memory at the peak of a pass, for each byte that it gathers."""


def extract_rules(
    source: GivenText,
    target: GivenText,
    links: FilePath,
    *,
    extractor: str,
    constraint: str | None,
    tree_aligner: str | None,
    node_links: FilePath | None,
    options: Options,
    plugins: Iterable[PluginSource],
    encoding: str | None,
    jobs: int | None,
) -> RuleTable:
    """What `treeway extract` does: from files to one scored table."""
    registry = Registry(plugins)
    options, tree_aligner = constrained(
        [extractor], registry, options, constraint, tree_aligner, node_links is not None
    )
    run = TreeAlignerRun(tree_aligner, registry, options, 0) if tree_aligner else None
    check_names(options, [extractor, "rules", *(run.members if run else ())])
    settings = configure(RuleSettings, "rules", options)
    whole = read_corpus(source, target, encoding, surface_target=True)
    word_links = given_links(links, whole, encoding)
    nodes = None if node_links is None else given_node_links(node_links, whole, encoding)
    corpus, word_links, nodes = usable_pairs(whole, word_links, nodes, announce=True)
    if run:
        nodes = find_node_links(corpus, word_links, run, jobs)
    plugin = registry.create(Kind.EXTRACTOR, extractor, options)
    return extract_table(corpus, word_links, plugin, settings, jobs=jobs, node_links=nodes)


def extract_pieces(
    corpus: Corpus,
    links: Links,
    node_links: Links | None,
    extractor: Extractor | ShardExtractor,
    settings: RuleSettings,
    scratch: Path,
    jobs: int | None,
    compaction: Compaction = Compaction.NONE,
) -> Iterator[ArrayTable]:
    """The table in rising ranges of hashes. The source trees must be projective."""
    kind, symbols = kind_of(extractor), Symbols.of(corpus)
    lexicon = Lexicon.count(corpus, links)

    def count_shard(shard: Corpus, words: Links, nodes: Links | None) -> Spill:
        batch = extract(extractor, shard, words, lexicon, symbols, nodes)
        return spill_counts(kind, batch, scratch)

    shards = corpus.shards(SHARD_TOKENS)
    beside = [links, node_links if uses_node_links(extractor) else None]
    spills = map_shards(count_shard, corpus, shards, jobs, beside)
    counts = list(counted(f"Extracting {kind} rules", spills, len(shards)))
    hashes = equal_ranges(parts_for(_GROWTH * total_size(counts), jobs))
    merge = Merge(kind, lexicon, settings, compaction, hashes, scratch)
    parts = list(counted(f"Scoring {kind} rules", merge.parts(counts, jobs), len(hashes)))
    rules = 0
    with task(f"Writing {kind} rules", len(parts)) as advance:
        for piece in merge.pieces(parts, symbols, jobs):
            yield piece
            rules += len(piece)
            advance(1)
    found = sum(part.sources for part in parts)
    report(f"Found {found:,} distinct {kind}s of words alone; kept {rules:,} rules in all")


def extract_table(
    corpus: Corpus,
    links: Links,
    extractor: Extractor | ShardExtractor,
    settings: RuleSettings,
    *,
    jobs: int | None,
    node_links: Links | None = None,
) -> RuleTable:
    """The same table in one piece, mapped from temporary files that go when it goes."""
    with scratch_folder() as scratch:
        folder, kind = ModelFolder(scratch), kind_of(extractor)
        pieces = extract_pieces(corpus, links, node_links, extractor, settings, scratch, jobs)
        folder.write_table(kind, pieces)
        return folder.read_table(kind, Symbols.of(corpus))

"""The stage that gives extractors node links, from a tree aligner or from a file."""

from treeway.corpus.link_counts import LinkCounts
from treeway.corpus.links import Links
from treeway.corpus.parallel import Corpus
from treeway.corpus.treebank import ParallelTreebank, node_counts
from treeway.errors import TreewayError
from treeway.formats.node_links import read_node_links
from treeway.streams import FilePath
from treeway.training.tree_aligning import TreeAlignerRun
from treeway.training.tree_pairs import TreePairs, WordEvidence, alignable


def find_node_links(corpus: Corpus, links: Links, run: TreeAlignerRun, jobs: int | None) -> Links:
    """The aligner learns without gold, from the word links."""
    whole = _treebanks(corpus).corpus
    numbers = alignable(whole)
    evidence = WordEvidence(whole.take(numbers), links.take(numbers))
    pairs = TreePairs(evidence.corpus, evidence, evidence.added_to(LinkCounts.empty()))
    run.fit(pairs, {})
    return run.align(pairs, numbers, jobs).spread(numbers, len(whole))


def given_node_links(given: FilePath | Links, corpus: Corpus, encoding: str | None) -> Links:
    treebanks = _treebanks(corpus)
    if not isinstance(given, Links):
        return read_node_links(given, treebanks, encoding)
    sizes = zip(given, node_counts(treebanks.source.text), node_counts(treebanks.target.text))  # noqa: B905
    if len(given) != len(corpus) or not all(
        0 <= i < sources and 0 <= j < targets for own, sources, targets in sizes for i, j in own
    ):
        raise TreewayError("the node links do not belong to this corpus")
    return given


def _treebanks(corpus: Corpus) -> ParallelTreebank:
    if corpus.source.trees is None or corpus.target.trees is None:
        raise TreewayError(
            "node links need trees on both sides; a CoNLL-U target with ranges, such as du for "
            "de le, counts as plain text"
        )
    return ParallelTreebank.of(corpus)

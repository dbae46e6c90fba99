"""The public call of tree alignment, which reads and checks what the user gives."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import nullcontext
from os import PathLike

from treeway.alignment.node_runs import (
    DEFAULT_WITH_GOLD,
    DEFAULT_WITHOUT_GOLD,
    TreeAlignerRun,
    resumed,
)
from treeway.alignment.tree_pairs import TreePairs, WordEvidence, alignable, find_word_links
from treeway.alignment.word_runs import DEFAULT_ALIGNER
from treeway.arguments import as_list, checked
from treeway.corpus.link_counts import LinkCounts
from treeway.corpus.links import Link, Links
from treeway.corpus.parallel import Corpus
from treeway.corpus.treebank import ParallelTreebank
from treeway.errors import TreewayError
from treeway.files.atomic import check_outputs
from treeway.files.streams import FilePath
from treeway.formats.links import GivenLinks, given_links
from treeway.formats.node_links import read_gold_node_links
from treeway.formats.trained_aligner import (
    TrainedTreeAligner,
    archive_file,
    read_trained_tree_aligner,
    write_trained_tree_aligner,
)
from treeway.formats.treebanks import read_treebanks
from treeway.host.options import Options, check_names
from treeway.host.registry import Kind, PluginSource, Registry
from treeway.progress import notice


@checked
def align_trees(
    source: FilePath | Corpus | ParallelTreebank,
    target: FilePath | None = None,
    *,
    aligner: str | None = None,
    gold: FilePath | None = None,
    links: GivenLinks | None = None,
    word_aligner: str | None = None,
    text: Corpus | None = None,
    options: Options | None = None,
    plugins: FilePath | Iterable[PluginSource] = (),
    save: FilePath | None = None,
    load: FilePath | None = None,
    encoding: str | None = None,
    jobs: int | None = None,
    seed: int = 0,
) -> Links:
    """Link the nodes of each tree pair: of two treebanks, a Dublin file, or a `Corpus`.

    Nodes have the numbers of each sentence's `phrases`, as `with_phrases` gives them. `gold` is a
    file of node links to learn from. The word `links` are found by `word_aligner` unless given,
    and it learns from the extra parallel `text` too. `options`, `save` and `load` are as in
    `align`. An empty or overlong pair gets no links.
    """
    inputs = [path for path in (source, target, gold, links) if isinstance(path, str | PathLike)]
    check_outputs([save], inputs)
    options, registry = options or {}, Registry(as_list(plugins))
    if links is not None and (word_aligner or text is not None):
        raise TreewayError("--links gives the word links; leave out --word-aligner and --text")
    if load is not None and (gold is not None or save is not None):
        raise TreewayError("a loaded aligner learns nothing new; leave out --gold and --save")
    saved = None if load is None else read_trained_tree_aligner(load)
    if saved and aligner not in (None, saved.name):
        raise TreewayError(f"{load} holds the aligner {saved.name!r}; leave out --aligner")
    if saved:
        run = resumed(saved, registry, options, seed)
    else:
        run = _new_run(aligner, registry, options, seed, has_gold=gold is not None)
    words = word_aligner or (saved and saved.word_aligner) or DEFAULT_ALIGNER
    named = registry.entry(Kind.WORD_ALIGNER, words) if isinstance(words, str) else words
    check_names(options, [*run.members, named.name] if links is None else run.members)

    with nullcontext() if save is None else archive_file(save) as file:
        treebanks = _treebanks(source, target, encoding)
        whole = treebanks.corpus
        right = {} if gold is None else read_gold_node_links(gold, treebanks, encoding)
        if not len(numbers := alignable(whole)):
            raise TreewayError("no pair has two trees that can be aligned")
        corpus = whole.take(numbers)
        if links is None:
            evidence = find_word_links(corpus, text, words, registry, options, jobs=jobs, seed=seed)
        else:
            evidence = WordEvidence(corpus, given_links(links, whole, encoding).take(numbers))
        counts = evidence.added_to(saved.counts if saved else LinkCounts.empty())
        pairs = TreePairs(corpus, evidence, counts)
        if saved is None:
            run.fit(pairs, _renumbered(right, numbers.tolist()))
        elif links is None and not word_aligner and not saved.word_aligner:
            notice(f"{load} has no word aligner, so one was trained; --links gives word links")
        found = run.align(pairs, numbers, jobs)
        if file is not None:
            trained = TrainedTreeAligner(run.name, run.trained(), evidence.aligner, counts)
            write_trained_tree_aligner(trained, file)
    return found.spread(numbers, len(whole))


def _new_run(
    aligner: str | None, registry: Registry, options: Options, seed: int, *, has_gold: bool
) -> TreeAlignerRun:
    name = aligner or (DEFAULT_WITH_GOLD if has_gold else DEFAULT_WITHOUT_GOLD)
    run = TreeAlignerRun(name, registry, options, seed)
    if has_gold and not run.learns:
        raise TreewayError(f"the tree aligner {name!r} does not learn; leave out --gold")
    return run


def _treebanks(
    source: FilePath | Corpus | ParallelTreebank, target: FilePath | None, encoding: str | None
) -> ParallelTreebank:
    if not isinstance(source, Corpus | ParallelTreebank):
        return read_treebanks(source, target, encoding)
    if target is not None:
        raise TreewayError("a Corpus holds both sides; leave out the target")
    return ParallelTreebank.of(source) if isinstance(source, Corpus) else source


def _renumbered(
    gold: Mapping[int, Sequence[Link]], numbers: Sequence[int]
) -> dict[int, Sequence[Link]]:
    """Under each pair's place among the `numbers`."""
    return {place: gold[number] for place, number in enumerate(numbers) if number in gold}

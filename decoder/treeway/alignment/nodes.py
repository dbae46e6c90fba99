"""The tree alignment stage: trains a tree aligner and its parts, and links the nodes of pairs."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from os import PathLike
from typing import Any

import numpy as np

from treeway.alignment.tree_pairs import TreePairs, WordEvidence, alignable, find_word_links
from treeway.alignment.word_runs import DEFAULT_ALIGNER
from treeway.corpus.arrays import Arrays, Offsets
from treeway.corpus.link_counts import LinkCounts
from treeway.corpus.links import Link, Links
from treeway.corpus.parallel import Corpus
from treeway.corpus.shards import map_shards
from treeway.corpus.text import Numbering
from treeway.corpus.treebank import ParallelTreebank, node_counts
from treeway.errors import TreewayError, as_list, blaming, checked
from treeway.files.atomic import check_outputs
from treeway.files.streams import FilePath
from treeway.formats.links import GivenLinks, given_links
from treeway.formats.node_links import read_gold_node_links, read_node_links
from treeway.formats.sentences import read_treebanks
from treeway.formats.trained_aligner import (
    TrainedAligner,
    TrainedTreeAligner,
    archive_file,
    read_trained_tree_aligner,
    write_trained_tree_aligner,
)
from treeway.host.aligners import checked_state
from treeway.host.options import Options, check_names
from treeway.host.registry import Kind, PluginSource, Registry
from treeway.host.tree_aligners import TreePair, checked_node_links, checked_parts
from treeway.progress import counted, notice, task

DEFAULT_WITH_GOLD = "boosted"
DEFAULT_WITHOUT_GOLD = "maxent"

_SHARD_PAIRS = 100
_NO_WORDS = Numbering([], [], [])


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
    check_outputs(
        [save], [p for p in (source, target, gold, links) if isinstance(p, str | PathLike)]
    )
    options, registry = options or {}, Registry(as_list(plugins))
    if links is not None and (word_aligner or text is not None):
        raise TreewayError("--links gives the word links; leave out --word-aligner and --text")
    words: str | TrainedAligner = word_aligner or DEFAULT_ALIGNER
    if load is None:
        saved = None
        name = aligner or (DEFAULT_WITHOUT_GOLD if gold is None else DEFAULT_WITH_GOLD)
        run = TreeAlignerRun(name, registry, options, seed)
    else:
        if gold is not None or save is not None:
            raise TreewayError("a loaded aligner learns nothing new; leave out --gold and --save")
        saved = read_trained_tree_aligner(load)
        if aligner not in (None, saved.name):
            raise TreewayError(f"{load} holds the aligner {saved.name!r}; leave out --aligner")
        run = _resumed(saved, registry, options, seed)
        words = word_aligner or saved.word_aligner or words
    if gold is not None and not run.learns:
        raise TreewayError(f"the tree aligner {run.name!r} does not learn; leave out --gold")
    words_name = (
        registry.entry(Kind.WORD_ALIGNER, words).name if isinstance(words, str) else words.name
    )
    check_names(options, [*run.members, words_name] if links is None else run.members)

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


def find_node_links(corpus: Corpus, links: Links, run: "TreeAlignerRun", jobs: int | None) -> Links:
    """The aligner learns without gold, from the word links."""
    whole = _with_trees(corpus).corpus
    numbers = alignable(whole)
    evidence = WordEvidence(whole.take(numbers), links.take(numbers))
    pairs = TreePairs(evidence.corpus, evidence, evidence.added_to(LinkCounts.empty()))
    run.fit(pairs, {})
    return run.align(pairs, numbers, jobs).spread(numbers, len(whole))


def given_node_links(given: FilePath | Links, corpus: Corpus, encoding: str | None) -> Links:
    treebanks = _with_trees(corpus)
    if not isinstance(given, Links):
        return read_node_links(given, treebanks, encoding)
    sizes = zip(given, node_counts(treebanks.source.text), node_counts(treebanks.target.text))  # noqa: B905
    if len(given) != len(corpus) or not all(
        0 <= i < sources and 0 <= j < targets for own, sources, targets in sizes for i, j in own
    ):
        raise TreewayError("the node links do not belong to this corpus")
    return given


@dataclass(eq=False)
class _Member:
    aligner: Any
    culprit: str
    origin: str
    options: Mapping[str, Any]
    parts: Sequence[str]
    state: Arrays | None = None

    @property
    def learns(self) -> bool:
        return hasattr(self.aligner, "fit")


class TreeAlignerRun:
    """The tree aligner `name` at work. `members` has it and its parts, each after its own."""

    def __init__(self, name: str, registry: Registry, options: Options, seed: int) -> None:
        self.name = name
        self.members: dict[str, _Member] = {}
        self._add([name], registry, options, seed)

    @property
    def learns(self) -> bool:
        return any(member.learns for member in self.members.values())

    def fit(self, pairs: Sequence[TreePair], gold: Mapping[int, Sequence[Link]]) -> None:
        for member in self.members.values():
            if member.learns:
                with task(f"Training {member.culprit}"), blaming(member.culprit):
                    state = member.aligner.fit(pairs, gold)
                    member.state = checked_state(state, "fit", member.culprit)

    def trained(self) -> dict[str, TrainedAligner]:
        return {
            name: TrainedAligner(name, m.origin, m.options, _NO_WORDS, _NO_WORDS, m.state or {})
            for name, m in self.members.items()
        }

    def restore(self, trained: Mapping[str, TrainedAligner]) -> None:
        for name, member in self.members.items():
            if member.learns:
                if name not in trained:
                    raise TreewayError(f"{member.culprit} was not saved; train it without --load")
                member.state = trained[name].state

    def align(
        self, pairs: TreePairs, numbers: Offsets, jobs: int | None, only: Offsets | None = None
    ) -> Links:
        """`numbers` has each pair's place in the user's files. `only` picks some of the pairs."""
        counts, chosen = pairs.counts, np.arange(len(pairs)) if only is None else only

        def align(shard: Corpus, links: Links, places: Offsets, posteriors: Any) -> Links:
            evidence = WordEvidence(shard, links, posteriors)
            return self._align(list(TreePairs(shard, evidence, counts)), places)

        shards = (
            chosen[start : start + _SHARD_PAIRS] for start in range(0, len(chosen), _SHARD_PAIRS)
        )
        known = pairs.words.posteriors
        posteriors = None if known is None else np.fromiter(known, object)
        beside = (pairs.words.links, numbers, posteriors)
        parts = map_shards(align, pairs.corpus, shards, jobs, beside)
        return Links.concatenate(counted("Aligning trees", parts, len(chosen), len))

    def _align(self, pairs: Sequence[TreePair], numbers: Offsets) -> Links:
        found: dict[str, Links] = {}
        for name, member in self.members.items():
            state = [] if member.state is None else [member.state]
            with blaming(member.culprit):
                linking = member.aligner.align(pairs, *state, *map(found.get, member.parts))
                found[name] = checked_node_links(linking, pairs, numbers, member.culprit)
        return found[self.name]

    def _add(self, chain: list[str], registry: Registry, options: Options, seed: int) -> None:
        """Add the last of `chain`, in which each is a part of the one before."""
        name, culprit = chain[-1], f"the tree aligner {chain[-1]!r}"
        if name in chain[:-1]:
            raise TreewayError(f"{culprit} is a part of itself ({' > '.join(chain)}); use another")
        aligner, resolved = registry.seeded(Kind.TREE_ALIGNER, name, options.get(name, {}), seed)
        with blaming(culprit):
            parts = checked_parts(aligner, culprit)
        for part in parts:
            if part not in self.members:
                self._add([*chain, part], registry, options, seed)
        origin = registry.entry(Kind.TREE_ALIGNER, name).origin
        self.members[name] = _Member(aligner, culprit, origin, resolved, parts)


def _resumed(
    saved: TrainedTreeAligner, registry: Registry, options: Options, seed: int
) -> TreeAlignerRun:
    """`options` take the place of the saved ones."""
    need = "the saved tree aligner needs the plugin"
    merged = dict(options)
    for name, trained in saved.aligners.items():
        registry.require(Kind.TREE_ALIGNER, name, trained.origin, need)
        merged[name] = {**trained.options, **options.get(name, {})}
    run = TreeAlignerRun(saved.name, registry, merged, seed)
    run.restore(saved.aligners)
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
    return {place: gold[number] for place, number in enumerate(numbers) if number in gold}


def _with_trees(corpus: Corpus) -> ParallelTreebank:
    if corpus.source.trees is None or corpus.target.trees is None:
        raise TreewayError(
            "node links need trees on both sides; a CoNLL-U target with ranges, such as du for "
            "de le, counts as plain text"
        )
    return ParallelTreebank.of(corpus)

"""Runs a tree aligner and its parts over a corpus: to learn, and to link the nodes of its pairs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from treeway.alignment.tree_pairs import TreePairs, WordEvidence, alignable
from treeway.corpus.arrays import Arrays, Offsets
from treeway.corpus.link_counts import LinkCounts
from treeway.corpus.links import Link, Links
from treeway.corpus.parallel import Corpus
from treeway.corpus.shards import map_shards
from treeway.corpus.text import Numbering
from treeway.corpus.treebank import ParallelTreebank, node_counts
from treeway.errors import TreewayError, blaming
from treeway.files.streams import FilePath
from treeway.formats.node_links import read_node_links
from treeway.formats.trained_aligner import TrainedAligner, TrainedTreeAligner
from treeway.host.options import Options, layered
from treeway.host.registry import Kind, Registry
from treeway.host.states import checked_state
from treeway.host.tree_aligners import TreePair, checked_node_links, checked_parts
from treeway.progress import counted, task

DEFAULT_WITH_GOLD = "boosted"
DEFAULT_WITHOUT_GOLD = "maxent"

_SHARD_PAIRS = 100
_NO_WORDS = Numbering([], [], [])


@dataclass(eq=False)
class _Member:
    """One tree aligner of a run. `parts` names those whose links it starts from."""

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


def resumed(
    saved: TrainedTreeAligner, registry: Registry, options: Options, seed: int
) -> TreeAlignerRun:
    """`options` take the place of the saved ones."""
    need = "the saved tree aligner needs the plugin"
    for name, trained in saved.aligners.items():
        registry.require(Kind.TREE_ALIGNER, name, trained.origin, need)
    stored = {name: trained.options for name, trained in saved.aligners.items()}
    run = TreeAlignerRun(saved.name, registry, layered(stored, options), seed)
    run.restore(saved.aligners)
    return run


def find_node_links(corpus: Corpus, links: Links, run: TreeAlignerRun, jobs: int | None) -> Links:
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


def _with_trees(corpus: Corpus) -> ParallelTreebank:
    if corpus.source.trees is None or corpus.target.trees is None:
        raise TreewayError(
            "node links need trees on both sides; a CoNLL-U target with ranges, such as du for "
            "de le, counts as plain text"
        )
    return ParallelTreebank.of(corpus)

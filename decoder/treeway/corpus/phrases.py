"""Phrase structure: the tree of one sentence, and those of a text as flat arrays."""

from collections.abc import Sequence
from dataclasses import dataclass

from treeway.corpus.arrays import GrowingRows, Indices, Ragged
from treeway.corpus.vocabulary import Vocabulary
from treeway.errors import TreewayError


@dataclass(frozen=True, slots=True)
class PhraseTree:
    """The label and the parent of each node.

    Node `i` of a sentence is its word `i`, labelled with its tag. The phrases follow the words,
    each after all that it contains, so the root comes last. Its parent is -1. `edges` has
    the function of each node in its parent, such as `SB` or `HD`, or is empty.
    """

    labels: Sequence[str]
    parents: Sequence[int]
    edges: Sequence[str] = ()

    def __post_init__(self) -> None:
        size = len(self.labels)
        if len(self.parents) != size:
            raise TreewayError(f"a phrase tree has {size} labels but {len(self.parents)} parents")
        if len(self.edges) not in (0, size):
            raise TreewayError(f"a phrase tree has {size} labels but {len(self.edges)} edges")
        below_root = enumerate(self.parents[:-1])
        if size and (self.parents[-1] != -1 or not all(n < p < size for n, p in below_root)):
            raise TreewayError(
                "in a phrase tree each node must come before its parent, and the root, whose "
                "parent is -1, last"
            )
        if min(self.parents[:-1], default=size) < self.word_count:
            raise TreewayError("in a phrase tree the words must come before the phrases")

    def __len__(self) -> int:
        return len(self.labels)

    @property
    def word_count(self) -> int:
        """How many of the nodes are words."""
        return len(self) - len(set(self.parents[:-1]))

    def children(self) -> list[list[int]]:
        """The children of each node, in the order of their first words."""
        children: list[list[int]] = [[] for _ in self.parents]
        for word in range(self.word_count):
            node = word
            while (parent := self.parents[node]) >= 0:
                children[parent].append(node)
                if len(children[parent]) > 1:
                    break
                node = parent
        return children

    def spans(self) -> list[tuple[int, int]]:
        """For each node, the position of its first word and the one after its last."""
        spans = [(word, word + 1) for word in range(self.word_count)]
        for children in self.children()[len(spans) :]:
            spans.append((spans[children[0]][0], max(spans[child][1] for child in children)))
        return spans


@dataclass(frozen=True, eq=False)
class PhraseTrees:
    """Row `i` of `labels`, `parents` and `edges` is the `PhraseTree` of sentence `i`."""

    vocabulary: Vocabulary
    labels: Ragged
    parents: Ragged
    edge_vocabulary: Vocabulary
    edges: Ragged

    def __getitem__(self, number: int) -> PhraseTree:
        labels = self.vocabulary.words(self.labels[number].tolist())
        edges = self.edge_vocabulary.words(self.edges[number].tolist())
        return PhraseTree(labels, tuple(self.parents[number].tolist()), edges)

    def take(self, numbers: Indices) -> "PhraseTrees":
        """A copy of the given trees, in that order, with the same vocabulary."""
        labels, parents, edges = (r.take(numbers) for r in (self.labels, self.parents, self.edges))
        return PhraseTrees(self.vocabulary, labels, parents, self.edge_vocabulary, edges)


class GrowingPhraseTrees:
    def __init__(self) -> None:
        self._vocabulary, self._functions = Vocabulary(), Vocabulary()
        self._labels, self._parents, self._edges = GrowingRows(), GrowingRows(), GrowingRows()

    def add(self, tree: PhraseTree) -> None:
        self._labels.add(map(self._vocabulary.add, tree.labels))
        self._parents.add(tree.parents)
        self._edges.add(map(self._functions.add, tree.edges))

    def finished(self) -> PhraseTrees:
        labels, parents, edges = (r.finished() for r in (self._labels, self._parents, self._edges))
        return PhraseTrees(self._vocabulary, labels, parents, self._functions, edges)


NO_PHRASES = PhraseTree((), ())
"""The tree of an empty sentence."""

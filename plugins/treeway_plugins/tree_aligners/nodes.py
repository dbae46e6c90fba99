"""A tree as matrices, so that one product gives a value for every pair of nodes."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from treeway import Sentence, TreePair
from treeway_plugins.aligners.arrays import Doubles, Mask

Link = tuple[int, int]
Gold = Mapping[int, Sequence[Link]]


class Nodes:
    """`dominates[a, b]` says that node `b` is `a` or below it. Words are the first nodes.

    `inside[a, w]` is 1 for the words `w` under node `a`, and `outside` for the others.
    """

    def __init__(self, sentence: Sentence) -> None:
        assert sentence.phrases is not None
        self.sentence = sentence
        self.labels = sentence.phrases.labels
        self.edges = sentence.phrases.edges or [""] * len(self.labels)
        self.parents = np.array(sentence.phrases.parents)
        self.dominates: Mask = np.eye(len(self), dtype=np.bool_)
        for node, parent in enumerate(sentence.phrases.parents[:-1]):
            self.dominates[parent] |= self.dominates[node]
        self.inside: Doubles = self.dominates[:, : len(sentence)].astype(np.float64)
        self.outside: Doubles = 1 - self.inside
        self.sizes: Doubles = self.inside.sum(axis=1)
        self.is_word: Mask = np.arange(len(self)) < len(sentence)

    def __len__(self) -> int:
        return len(self.labels)

    @cached_property
    def kinship(self) -> NDArray[np.int8]:
        """For two nodes: 0 if apart, 1 if the first is above, 2 if it is below, 3 if the same."""
        return self.dominates.astype(np.int8) + 2 * self.dominates.T.astype(np.int8)

    @cached_property
    def descendants(self) -> Doubles:
        return np.asarray(self.dominates.sum(axis=1) - 1, np.float64)

    @cached_property
    def depths(self) -> Doubles:
        return np.asarray(self.dominates.sum(axis=0) - 1, np.float64)


def nodes_of(pair: TreePair) -> tuple[Nodes, Nodes]:
    return Nodes(pair.source), Nodes(pair.target)


def marked(links: Sequence[Link], shape: tuple[int, ...]) -> Mask:
    """The links as a matrix."""
    matrix = np.zeros(shape, np.bool_)
    matrix[[i for i, _ in links], [j for _, j in links]] = True
    return matrix

"""Trees as matrices, and the greedy search for well-formed links (Sun et al. 2010, 2 and 3).

A node is linked only once, its descendants only to descendants of its counterpart, and its
ancestors only to ancestors. So two links agree when their source nodes are kin in the same way as
their target nodes.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from treeway import Sentence, TreePair
from treeway_plugins.arrays import Doubles, Indices, Mask

Link = tuple[int, int]
Gold = Mapping[int, Sequence[Link]]


class Nodes:
    """One product of these matrices gives a value for every pair of nodes.

    `dominates[a, b]` says that node `b` is `a` or below it. Words are the first nodes.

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


class Hypotheses(NamedTuple):
    """Links that could still be made, best first."""

    source: Indices
    target: Indices
    scores: Doubles

    @classmethod
    def ranked(cls, scores: Doubles, allowed: Mask) -> Self:
        source, target = np.nonzero(allowed)
        order = np.argsort(-scores[source, target], kind="stable")
        return cls(source[order], target[order], scores[source, target][order])

    def link(self, rank: int) -> Link:
        return int(self.source[rank]), int(self.target[rank])

    def after(self, link: Link, source: Nodes, target: Nodes) -> "Hypotheses":
        """Those that `link` does not block."""
        i, j = link
        kinship = source.kinship[i][self.source]
        keep = (kinship == target.kinship[j][self.target]) & (self.source != i)
        return Hypotheses(self.source[keep], self.target[keep], self.scores[keep])


def greedy_links(source: Nodes, target: Nodes, scores: Doubles, allowed: Mask) -> list[Link]:
    """Take the best allowed link that agrees with those taken, until there is none."""
    hypotheses = Hypotheses.ranked(scores, allowed)
    links = []
    while len(hypotheses.scores):
        links.append(hypotheses.link(0))
        hypotheses = hypotheses.after(links[-1], source, target)
    return links


def phrases_first(source: Nodes, target: Nodes, probabilities: Doubles) -> Doubles:
    """Scores under which a link to a word never blocks one between phrases."""
    return np.asarray(probabilities + np.outer(~source.is_word, ~target.is_word))

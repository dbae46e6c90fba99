"""Greedy search under the well-formedness rules (Sun et al. 2010, sections 2 and 3).

A node is linked only once, its descendants only to descendants of its counterpart, and its
ancestors only to ancestors. So two links agree when their source nodes are kin in the same way as
their target nodes.
"""

from typing import NamedTuple, Self

import numpy as np

from treeway_plugins.aligners.arrays import Doubles, Indices, Mask
from treeway_plugins.tree_aligners.nodes import Link, Nodes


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

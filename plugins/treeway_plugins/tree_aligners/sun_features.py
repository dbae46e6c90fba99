"""The real-valued features of Sun, Zhang and Tan 2010, section 4.

Each function gives matrices with a row for each source node and a column for each target node.
"""

import numpy as np

from treeway import TreePair
from treeway_plugins.arrays import Doubles
from treeway_plugins.tree_aligners.nodes import Nodes, marked

_LEAST_SUM = 1e-12
"""Stands for 0 under a logarithm."""


def internal_lexical(pair: TreePair, s: Nodes, t: Nodes) -> list[Doubles]:
    """Section 4.1: how well the words inside one node translate those inside the other."""
    source_sums = np.maximum(s.inside @ pair.inverse[:-1, :-1], _LEAST_SUM)
    target_sums = np.maximum(pair.direct[:-1, :-1] @ t.inside.T, _LEAST_SUM)
    return [
        np.exp(np.log(source_sums) @ t.inside.T / t.sizes),
        np.exp(s.inside @ np.log(target_sums) / s.sizes[:, None]),
    ]


def internal_external_lexical(pair: TreePair, s: Nodes, t: Nodes) -> list[Doubles]:
    """Section 4.2: how well the words inside one node are translated outside the other."""
    both_ways = two_way_probabilities(pair)
    outside_source = (s.outside[:, :, None] * both_ways).max(axis=1)
    outside_target = (t.outside[:, :, None] * both_ways.T).max(axis=1)
    return [outside_source @ t.inside.T / t.sizes, s.inside @ outside_target.T / s.sizes[:, None]]


def internal_word_alignment(pair: TreePair, s: Nodes, t: Nodes) -> list[Doubles]:
    """Section 4.3: the word links between the two nodes."""
    return [_links_between(pair, s.inside, t.inside)]


def internal_external_word_alignment(pair: TreePair, s: Nodes, t: Nodes) -> list[Doubles]:
    """Section 4.4: the word links from inside one node to outside the other."""
    return [_links_between(pair, s.outside, t.inside), _links_between(pair, s.inside, t.outside)]


def tree_structure(pair: TreePair, s: Nodes, t: Nodes) -> list[Doubles]:
    """Section 4.5: the differences in span, in number of descendants and in depth."""
    measures = [(s.sizes, t.sizes), (s.descendants, t.descendants), (s.depths, t.depths)]
    return [abs(a[:, None] / max(a.max(), 1) - b / max(b.max(), 1)) for a, b in measures]


GROUPS = (
    internal_lexical,
    internal_external_lexical,
    internal_word_alignment,
    internal_external_word_alignment,
    tree_structure,
)


def two_way_probabilities(pair: TreePair) -> Doubles:
    """The geometric mean of P(u | v) and P(v | u), for each two words."""
    return np.asarray(np.sqrt(pair.direct[:-1, :-1] * pair.inverse[:-1, :-1]), np.float64)


def _links_between(pair: TreePair, source_words: Doubles, target_words: Doubles) -> Doubles:
    weights = two_way_probabilities(pair) * marked(pair.word_links, pair.posteriors.shape)
    sizes = np.outer(source_words.sum(axis=1), target_words.sum(axis=1))
    return np.asarray(source_words @ weights @ target_words.T / np.sqrt(np.maximum(sizes, 1)))

"""What the first pass thought of the node pairs around a candidate."""

import numpy as np

from treeway_plugins.aligners.arrays import Doubles, Indices
from treeway_plugins.tree_aligners.nodes import Nodes


def neighbour_features(
    s: Nodes, t: Nodes, chances: Doubles, i: Indices, j: Indices
) -> list[Doubles]:
    """For the candidates `(i[k], j[k])`, from the first pass's probability for every node pair."""
    own = chances[i, j]
    padded = np.pad(chances, (0, 1), constant_values=-1)  # A root's parent is -1.
    kinship = s.kinship[i][:, i]
    conflicts = (kinship != t.kinship[j][:, j]) * own
    rivals = conflicts.max(axis=1, initial=0)
    siblings = (s.parents[i, None] == s.parents[i]) & (t.parents[j, None] == t.parents[j])
    children = (i[:, None] == s.parents[i]) & (j[:, None] == t.parents[j])
    return [
        own,
        rivals,
        own - rivals,
        conflicts.sum(axis=1),
        ((kinship == 0) & (conflicts == 0) & siblings) @ own,
        children @ own,
        padded[s.parents[i], t.parents[j]],
        *_one_side(s, padded, i, j),
        *_one_side(t, padded.T, j, i),
    ]


def _one_side(nodes: Nodes, padded: Doubles, own: Indices, other: Indices) -> list[Doubles]:
    """How the node's parent and children fare with the same partner, and the node with others."""
    chances = padded[own, other]
    elsewhere = padded[own]
    elsewhere[np.arange(len(own)), other] = 0
    best = elsewhere.max(axis=1)
    children = own[:, None] == nodes.parents
    with_parent = padded[nodes.parents[own], other]
    with_child = (children * padded[:-1, other].T).max(axis=1)
    bests = padded.max(axis=1)
    return [
        best,
        chances - best,
        with_parent,
        with_child,
        chances - with_parent,
        chances - with_child,
        bests[nodes.parents[own]],
        children @ bests[:-1] / np.maximum(children.sum(axis=1), 1),
    ]

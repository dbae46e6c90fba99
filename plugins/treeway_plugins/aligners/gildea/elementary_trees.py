"""Elementary trees: a node alone, or grouped with one of its children (Gildea 2003, section 3)."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from treeway_plugins.aligners.arrays import Ids, Offsets, offsets_of
from treeway_plugins.aligners.gildea.nodes import Nodes


@dataclass(frozen=True, eq=False)
class ElementaryTrees:
    """Those of node `n` are the rows `offsets[n]` up to `offsets[n + 1]`, the node alone first.

    `groupings` is 0 for a node alone, and 1 + i for the node with its child i. `children` are the
    two nodes' children together, laid out as in `Nodes`; a word is its own only child.
    """

    roots: Offsets
    groupings: Offsets
    children: Ids
    offsets: Offsets

    @classmethod
    def of(cls, nodes: Nodes) -> Self:
        child_rows = nodes.firsts[:, None] + nodes.children
        phrasal = (nodes.children >= 0) & (nodes.widths[child_rows] > 0)
        possible = np.column_stack([np.ones(len(nodes), np.bool_), phrasal])
        roots, groupings = np.nonzero(possible)

        # Each child of the root has a row, which the grouped one fills with its own children.
        slots = nodes.children.shape[1]
        children = np.full((len(roots), slots, slots), -1, np.int32)
        children[:, :, 0] = nodes.children[roots]
        words = np.flatnonzero(nodes.widths[roots] == 0)
        children[words, 0, 0] = nodes.spans[roots[words], 0]
        grouped = np.flatnonzero(groupings)
        slot = groupings[grouped] - 1
        children[grouped, slot] = nodes.children[child_rows[roots[grouped], slot]]

        rows = children.reshape(len(roots), -1)
        gaps_last = np.argsort(rows < 0, axis=1, kind="stable")[:, : 2 * (slots - 1)]
        packed = np.take_along_axis(rows, gaps_last, axis=1)
        return cls(roots, groupings, packed, offsets_of(possible.sum(axis=1)))

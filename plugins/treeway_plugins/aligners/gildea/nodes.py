"""The phrase trees of a text as the models read them, and their elementary trees (section 3)."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Self
from zlib import crc32

import numpy as np

from treeway import Text, TreewayError, with_phrases
from treeway_plugins.aligners.gildea import kernels
from treeway_plugins.arrays import Doubles, Ids, Indices, Offsets, offsets_of


@dataclass(frozen=True, eq=False)
class Nodes:
    """Tree `n` has the rows `offsets[n]` up to `offsets[n + 1]`: words first, the root last.

    A row of `children` has numbers within the tree, and then -1 at least once. A label is the
    checksum of its text, and so the same in every corpus.
    """

    children: Ids
    spans: Ids
    labels: Offsets
    offsets: Offsets

    @classmethod
    def of(cls, text: Text, widest: int, flatten: bool) -> Self:
        """To `flatten` is to merge the phrases that have the same head word (section 2)."""
        text = with_phrases(replace(text, phrases=None) if flatten else text)
        assert text.phrases is not None and text.trees is not None
        parents, labels = text.phrases.parents, text.phrases.labels
        room = len(parents.values) + len(text.ids)
        children = np.full((room, widest + 1), -1, np.int32)
        spans, origins = np.zeros((room, 2), np.int32), np.zeros(room, np.int64)
        writer = kernels.Writer(children, spans, origins)
        offsets = [0]
        for number, (start, end) in enumerate(pairwise(text.offsets.tolist())):
            heads = text.trees.heads[start:end]
            offsets.append(writer.copy(parents[number].tolist(), heads, parents.offsets[number]))
        size = offsets[-1]
        checksums = np.array([crc32(label.encode()) for label in text.phrases.vocabulary], np.int64)
        own_labels = checksums[labels.values[origins[:size]]]
        nodes = cls(children[:size], spans[:size], own_labels, np.array(offsets))
        nodes._check_continuous()
        return nodes

    def __len__(self) -> int:
        return len(self.labels)

    def rows(self, tree: int) -> slice:
        return slice(self.offsets[tree], self.offsets[tree + 1])

    @cached_property
    def firsts(self) -> Offsets:
        """For each node, the first row of its tree."""
        return np.repeat(self.offsets[:-1], np.diff(self.offsets))

    @cached_property
    def widths(self) -> Offsets:
        """Each node's number of children, which is 0 for a word."""
        return np.asarray((self.children >= 0).sum(axis=1))

    def labels_of(self, children: Ids, parents: Indices) -> Offsets:
        """The labels of some rows of children, each in the tree of its parent; -1 stays."""
        return np.where(children < 0, -1, self.labels[self.firsts[parents, None] + children])

    def productions(self) -> Offsets:
        """For each node, its label and those of its children."""
        return np.column_stack([self.labels, self.labels_of(self.children, np.arange(len(self)))])

    def parent_labels(self) -> Offsets:
        parents, slots = np.nonzero(self.children >= 0)
        labels = np.full(len(self), -1)
        labels[self.firsts[parents] + self.children[parents, slots]] = self.labels[parents]
        return labels

    def sums(self, tree: int, values: Doubles) -> Doubles:
        """For each node of a tree, the sum of its words' rows in `values`."""
        before = np.zeros((len(values) + 1, values.shape[1]))
        np.cumsum(values, axis=0, out=before[1:])
        spans = self.spans[self.rows(tree)]
        return np.asarray(before[spans[:, 1]] - before[spans[:, 0]])

    def _check_continuous(self) -> None:
        parents, slots = np.nonzero(self.children[:, 1:] >= 0)
        left, right = (self.firsts[parents] + self.children[parents, slots + s] for s in (0, 1))
        if (self.spans[left, 1] != self.spans[right, 0]).any():
            raise TreewayError(
                "a tree has a discontinuous phrase, which the tree models cannot reorder; "
                "set their option flatten=true"
            )


@dataclass(frozen=True, eq=False)
class ElementaryTrees:
    """Each is a node alone, or grouped with one of its children.

    Those of node `n` are the rows `offsets[n]` up to `offsets[n + 1]`, the node alone first.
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

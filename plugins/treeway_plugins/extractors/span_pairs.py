"""The pairs of spans that links allow a rule to have (Sun et al. 2010, section 7.2)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
from numpy.typing import NDArray

import treeway
from treeway_plugins.arrays import Floats, Ids
from treeway_plugins.extractors.kernels import consistent_pairs

Constraint = Literal["words", "nodes", "dirc", "ewos"]


@dataclass(frozen=True, eq=False)
class SpanPairs:
    """Rows of source start, source end, target start and target end, sorted by source span."""

    rows: Ids

    @classmethod
    def consistent(
        cls, shard: treeway.Corpus, links: treeway.Links, max_width: int, max_unlinked: int
    ) -> Self:
        """The pairs that hold a link and that no link leaves.

        A target span takes in at most `max_unlinked` unlinked words at each edge.
        """
        offsets = shard.source.offsets, shard.target.offsets
        return cls(consistent_pairs(*offsets, *links.tokens(shard), max_width, max_unlinked))

    @classmethod
    def linked(cls, shard: treeway.Corpus, node_links: treeway.Links) -> Self:
        """The spans of linked nodes."""
        offsets = node_links.offsets
        source = treeway.BinaryTrees.of(shard.source).spans_of(node_links.source, offsets)
        target = treeway.BinaryTrees.of(shard.target).spans_of(node_links.target, offsets)
        rows = np.hstack([source, target])
        return cls(_distinct(rows[(rows[:, 0] < rows[:, 1]) & (rows[:, 2] < rows[:, 3])]))

    @classmethod
    def union(cls, parts: Sequence[Self]) -> Self:
        return parts[0] if len(parts) == 1 else cls(_distinct(np.vstack([p.rows for p in parts])))

    def with_target_nodes(self, trees: treeway.BinaryTrees | None) -> "SpanPairs":
        """The pairs whose target span is a node. Without trees, all."""
        return self if trees is None else SpanPairs(self.rows[trees.are_nodes(self.rows[:, 2:])])

    def narrowest(self) -> "SpanPairs":
        """For each source span, its shortest target span."""
        if not len(self.rows):
            return self
        firsts = np.flatnonzero(np.diff(_keys(self.rows), prepend=-1))
        lengths = (self.rows[:, 3] - self.rows[:, 2]).astype(np.int64)
        shortest = np.minimum.reduceat(lengths << 32 | np.arange(len(lengths)), firsts)
        return SpanPairs(self.rows[shortest & 0xFFFFFFFF])


def rule_sets(
    constraint: Constraint,
    words: SpanPairs,
    shard: treeway.Corpus,
    node_links: treeway.Links | None,
) -> list[list[SpanPairs]]:
    """Rules are extracted once for each entry, from the pairs of any of its members.

    DirC extracts from each source on its own, and so counts twice what both give. EWoS extracts
    once, and so can mix them in one rule.
    """
    if constraint == "words" or node_links is None:
        return [[words]]
    nodes = SpanPairs.linked(shard, node_links)
    return {"nodes": [[nodes]], "dirc": [[words], [nodes]], "ewos": [[words, nodes]]}[constraint]


def strongest_partners(shard: treeway.Corpus, links: treeway.Links, strengths: Floats) -> Ids:
    """For each target token, the source token of its strongest link, or -1."""
    sources, targets = links.tokens(shard)
    order = np.lexsort((-strengths, targets))
    best = order[np.diff(targets[order], prepend=-1) > 0]
    partners = np.full(len(shard.target.ids), -1, np.int32)
    partners[targets[best]] = sources[best]
    return partners


def _keys(spans: Ids) -> NDArray[np.int64]:
    return spans[:, 0].astype(np.int64) << 32 | spans[:, 1]


def _distinct(rows: Ids) -> Ids:
    rows = rows[np.lexsort((_keys(rows[:, 2:]), _keys(rows)))]
    return rows[np.diff(rows, axis=0, prepend=-1).any(axis=1)]

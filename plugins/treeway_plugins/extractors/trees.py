"""Synchronous tree substitution rules, and those of tree sequences (Sun et al. 2010, 7.1)."""

from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np

import treeway
from treeway_plugins.extractors.kernels import pair_up
from treeway_plugins.extractors.span_pairs import (
    Constraint,
    SpanPairs,
    rule_sets,
    strongest_partners,
)


@dataclass(frozen=True)
class TreeExtractor:
    """Pairs of elementary trees with linked sites, minimal and composed (STSG)."""

    name: ClassVar[str] = "stsg"
    deterministic = True
    kind: ClassVar[str] = "tree"

    max_symbols: int = 5
    """The most words and sites on the source side, up to 10."""
    max_sites: int = 3
    """The most sites, up to 4."""
    max_target: int = 8
    """The most words and sites on the target side."""
    target: Literal["trees", "strings"] = "trees"
    """Whether to use the target's trees, if it has them."""
    constraint: Constraint = "words"
    """What roots and sites must agree with: word links, node links, or both by DirC or by EWoS."""

    def __post_init__(self) -> None:
        if not (1 <= self.max_symbols <= 10 and 0 <= self.max_sites <= 4):
            raise treeway.TreewayError("max_symbols must be from 1 to 10, and max_sites at most 4")
        if not 1 <= self.max_target <= 30:
            raise treeway.TreewayError("max_target must be from 1 to 30")

    @property
    def uses_node_links(self) -> bool:
        return self.constraint != "words"

    def extract_shard(
        self,
        shard: treeway.Corpus,
        links: treeway.Links,
        lexicon: treeway.Lexicon,
        node_links: treeway.Links | None = None,
    ) -> treeway.RuleBatch:
        """A root may take in unlinked words at its edges; a site takes in as few as it can."""
        to_trees = self.target == "trees" and shard.target.trees is not None
        trees = treeway.BinaryTrees.of(shard.target) if to_trees else None
        fragments = self._fragments(shard.source, treeway.BinaryTrees.of(shard.source))
        words = SpanPairs.consistent(shard, links, len(shard.source.ids), self.max_target - 1)
        found = []
        for members in rule_sets(self.constraint, words, shard, node_links):
            roots = self._roots(SpanPairs.union(members), trees)
            sites = SpanPairs.union([own.with_target_nodes(trees).narrowest() for own in members])
            found.append(pair_up(fragments, roots.rows, sites.rows, self.max_target))
        numbers, spans, site_spans = map(np.concatenate, zip(*found, strict=True))
        targets = treeway.Fragments(shard.target, trees, spans, site_spans)
        partners = strongest_partners(shard, links, lexicon.strengths(shard, links))
        return fragments.take(numbers).rules(targets, partners)

    def _fragments(self, text: treeway.Text, trees: treeway.BinaryTrees) -> treeway.Fragments:
        return treeway.Fragments.elementary_trees(text, trees, self.max_symbols, self.max_sites)

    def _roots(self, pairs: SpanPairs, target_trees: treeway.BinaryTrees | None) -> SpanPairs:
        return pairs.with_target_nodes(target_trees)


@dataclass(frozen=True)
class TreeSequenceExtractor(TreeExtractor):
    """Pairs of tree sequences (STSSG): the STSG rules, and those whose sides are several trees."""

    name: ClassVar[str] = "stssg"

    sequence_sites: int = 1
    """The most sites in a source side that is several trees."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.sequence_sites < 0:
            raise treeway.TreewayError("stssg.sequence_sites cannot be negative")

    def _fragments(self, text: treeway.Text, trees: treeway.BinaryTrees) -> treeway.Fragments:
        limits = self.max_symbols, self.max_sites, self.sequence_sites
        return treeway.Fragments.elementary_trees(text, trees, *limits)

    def _roots(self, pairs: SpanPairs, target_trees: treeway.BinaryTrees | None) -> SpanPairs:
        return pairs

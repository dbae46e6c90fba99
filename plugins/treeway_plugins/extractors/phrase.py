"""Phrase pairs that are consistent with the links (Koehn, Och and Marcu 2003)."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

import treeway
from treeway_plugins.extractors.span_pairs import (
    Constraint,
    SpanPairs,
    rule_sets,
    strongest_partners,
)


@dataclass(frozen=True)
class PhraseExtractor:
    """Pairs of word sequences, as in Moses. They need no trees."""

    name: ClassVar[str] = "phrase"
    deterministic = True
    kind: ClassVar[str] = "phrase"

    max_words: int = 7
    """The most words on each side, up to 30."""
    constraint: Constraint = "words"
    """What a pair must agree with: word links, node links, or both by DirC or by EWoS."""

    def __post_init__(self) -> None:
        if not 1 <= self.max_words <= 30:
            raise treeway.TreewayError("phrase.max_words must be from 1 to 30")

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
        words = SpanPairs.consistent(shard, links, self.max_words, self.max_words - 1)
        sets = rule_sets(self.constraint, words, shard, node_links)
        rows = np.vstack([SpanPairs.union(members).rows for members in sets])
        rows = rows[(rows[:, 1::2] - rows[:, ::2]).max(axis=1) <= self.max_words]
        no_sites = np.zeros((len(rows), 0, 2), np.int32)
        sources = treeway.Fragments(shard.source, None, rows[:, :2].copy(), no_sites)
        targets = treeway.Fragments(shard.target, None, rows[:, 2:].copy(), no_sites)
        partners = strongest_partners(shard, links, lexicon.strengths(shard, links))
        return sources.rules(targets, partners)

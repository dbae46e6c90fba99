"""Acquisition of transfer rules (Lin 2004, section 3)."""

from dataclasses import dataclass
from typing import ClassVar, Literal, Self

import numpy as np

import treeway
from treeway_plugins.arrays import Ids, Mask, Offsets
from treeway_plugins.extractors import kernels

PREPOSITIONS = ("ADP", "IN", "TO")
"""The tags of prepositions in Universal Dependencies and in the Penn Treebank."""


@dataclass(frozen=True, eq=False)
class Spans:
    """Where each source token stands in the target (sections 3.1 and 3.2), a row for each.

    A span is a start and an end in `corpus.target.ids`. An unaligned word has an empty head span,
    at the place where it is taken to stand.
    """

    head_span: Ids
    """The words aligned with the token, and any between them."""
    phrase_span: Ids
    """From the first to the last head span in the token's subtree."""
    inserted: Ids
    """The words between the phrase span and the nearest span towards the token's head."""
    ranks: Ids
    """The token's place when its sentence is put in target order."""

    @classmethod
    def of(
        cls, corpus: treeway.Corpus, links: treeway.Links, starts: Offsets | None = None
    ) -> Self:
        """The links must be cohesive, and the trees projective.

        A link to target token `j` also takes the tokens from `starts[j]`, if those are given.
        """
        assert corpus.source.trees is not None
        size = len(corpus.source.ids)
        source_tokens, target_tokens = links.tokens(corpus)
        head_span = np.tile(np.array([len(corpus.target.ids), 0], np.int32), (size, 1))
        firsts = target_tokens if starts is None else starts[target_tokens]
        np.minimum.at(head_span[:, 0], source_tokens, firsts.astype(np.int32))
        np.maximum.at(head_span[:, 1], source_tokens, target_tokens.astype(np.int32) + 1)
        spans = cls(head_span, head_span.copy(), np.zeros_like(head_span), np.zeros(size, np.int32))
        kernels.fill_spans(spans, corpus.source.trees.heads, corpus.source.offsets)
        return spans


@dataclass(frozen=True)
class PathExtractor:
    """Rules for the paths of source dependency trees (Lin 2004)."""

    name: ClassVar[str] = "path"
    deterministic = True

    max_arcs: int = 2
    """The length of the longest path, up to 15."""
    max_words: int = 4
    """The most target words that one node may become, and that one arc may insert."""
    wildcards: bool = True
    """Also generalise the ends of each path (section 3.3)."""
    deletions: bool = True
    """Let any word go untranslated. The paper allows only a preposition inside a path."""
    unlinked: Literal["arc", "next"] = "arc"
    """An arc inserts a target word with no link, as in the paper, or it joins the next word."""

    def __post_init__(self) -> None:
        if self.max_words < 1:
            raise treeway.TreewayError("path.max_words must be at least 1")

    def extract_shard(
        self, shard: treeway.Corpus, links: treeway.Links, lexicon: treeway.Lexicon
    ) -> treeway.RuleBatch:
        paths = treeway.Paths.of(shard.source, self.max_arcs)
        if self.wildcards:
            paths = paths.generalised()
        cohesive = treeway.cohesive_links(shard, links, lexicon.strengths(shard, links))
        starts = _with_unlinked_before(shard, links) if self.unlinked == "next" else None
        spans = Spans.of(shard, cohesive, starts)
        translations = _with_sentence_edges(spans.head_span, shard)
        return paths.rules(
            shard.target,
            ranks=spans.ranks,
            translations=translations,
            inserted=spans.inserted,
            usable=self._usable(paths, shard, links, spans, translations),
        )

    def _usable(
        self,
        paths: treeway.Paths,
        shard: treeway.Corpus,
        links: treeway.Links,
        spans: Spans,
        translations: Ids,
    ) -> Mask:
        """The paths whose translation can be read off the spans."""
        lengths = translations[:, 1] - translations[:, 0]
        aligned = lengths > 0
        lost_words, strays = _displaced(shard, links, spans)
        good_word = (lengths <= self.max_words) & ~lost_words
        good_inside = good_word & (aligned | self.deletions | _prepositions(shard.source))
        good_word &= aligned | self.deletions
        start, end = spans.inserted.T
        good_arc = (end - start <= self.max_words) & (strays[end] == strays[start])

        # Check each end of each path, and then the arcs and the words from there up to its top.
        usable = np.ones(len(paths), np.bool_)
        for token, level in ((paths.first, paths.first_level), (paths.last, paths.last_level)):
            usable &= np.where(level > 0, aligned[token], good_word[token])
            climbing = np.flatnonzero(token != paths.top)
            token = token[climbing]
            while len(climbing):
                head = paths.parents[token]
                is_end = (head == paths.first[climbing]) | (head == paths.last[climbing])
                usable[climbing] &= good_arc[token] & (good_inside[head] | is_end)
                further = head != paths.top[climbing]
                climbing, token = climbing[further], head[further]
        return usable


def _with_unlinked_before(shard: treeway.Corpus, links: treeway.Links) -> Offsets:
    """For each target token, where the run of unlinked words just before it starts."""
    starts = np.zeros(len(shard.target.ids) + 1, np.int64)
    for stops in (shard.target.offsets, links.tokens(shard)[1] + 1):
        starts[stops] = stops
    return np.maximum.accumulate(starts)


def _with_sentence_edges(head_span: Ids, shard: treeway.Corpus) -> Ids:
    """Head spans, with the first and the last of each sentence widened to its edges.

    Words at the edges lie outside every phrase span, so no arc would insert them.
    """
    widened = head_span.copy()
    aligned = np.flatnonzero(head_span[:, 0] < head_span[:, 1])
    aligned = aligned[np.argsort(head_span[aligned, 0])]
    pairs = np.searchsorted(shard.source.offsets, aligned, "right") - 1
    firsts, lasts = np.diff(pairs, prepend=-1) > 0, np.diff(pairs, append=len(shard)) > 0
    widened[aligned[firsts], 0] = shard.target.offsets[pairs[firsts]]
    widened[aligned[lasts], 1] = shard.target.offsets[pairs[lasts] + 1]
    return widened


def _displaced(shard: treeway.Corpus, links: treeway.Links, spans: Spans) -> tuple[Mask, Offsets]:
    """The words that cohesion robbed of their links, and so only seem deleted or inserted.

    Returns a mask of the source tokens, and the number of such target tokens before each one.
    """
    source_tokens, target_tokens = links.tokens(shard)
    start, end = spans.head_span.T
    size = len(shard.target.ids) + 1
    owners = np.cumsum(np.bincount(start, minlength=size) - np.bincount(end, minlength=size))
    broken = (start == end)[source_tokens] & (owners[target_tokens] == 0)
    lost_words = np.bincount(source_tokens[broken], minlength=len(start)) > 0
    return lost_words, np.cumsum(np.bincount(target_tokens[broken] + 1, minlength=size))


def _prepositions(text: treeway.Text) -> Mask:
    assert text.trees is not None
    return np.isin(text.trees.tags, [text.trees.labels.get(tag) for tag in PREPOSITIONS])

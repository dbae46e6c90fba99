"""A target word as marked pieces, and the way back.

A piece has the mark on the side where it clings: *wasi ￭kuna*, *haus￭ tür*. A word that has the
mark among its own letters stays whole, with the mark doubled.
"""

import unicodedata
from collections.abc import Callable, Container, Sequence
from typing import NamedTuple, Self

import numpy as np

from treeway.corpus.arrays import GrowingRows, Ragged, offsets_of, ranges, runs
from treeway.corpus.links import Links
from treeway.corpus.parallel import Corpus
from treeway.corpus.text import Text
from treeway.corpus.vocabulary import Vocabulary

MARK = "￭"
_DOUBLED = MARK * 2
_APOSTROPHES = "'’"

Splitter = Callable[[str], Sequence[str]]
"""From a word of letters to its marked pieces, or to the word alone."""


class PieceVocabulary(Vocabulary):
    """Its class tells models and rule tables that the marks are marks, and not text."""


def is_letters(word: str) -> bool:
    """Only such words are cut and only they take pieces, so no number or placeholder does."""
    if word.isalpha():
        return True
    return any(map(str.isalpha, word)) and all(
        unicodedata.category(sign)[0] in "LM" or sign in _APOSTROPHES for sign in word
    )


def escaped(word: str) -> str:
    return word.replace(MARK, _DOUBLED)


def is_suffix(token: str) -> bool:
    return token.startswith(MARK) and _DOUBLED not in token


class Joined(NamedTuple):
    words: list[str]
    places: list[int]
    """For each token, the word that it is part of, or -1."""


def joined(tokens: Sequence[str], whole: Container[str] = ()) -> Joined:
    """Nothing clings to the `whole` words. A suffix with nothing to cling to is left out."""
    words: list[str] = []
    places: list[int] = []
    may_grow = must_grow = False
    for token in tokens:
        is_piece = MARK in token and _DOUBLED not in token
        text = token.strip(MARK) if is_piece else token.replace(_DOUBLED, MARK)
        is_open = is_piece or (text not in whole and is_letters(text))
        if is_piece and token[0] == MARK and not may_grow:
            places.append(-1)
            continue
        if is_open and (must_grow or (is_piece and token[0] == MARK)):
            words[-1] += text
        else:
            words.append(text)
        places.append(len(words) - 1)
        may_grow, must_grow = is_open, is_piece and token[-1] == MARK
    return Joined(words, places)


class Pieces(NamedTuple):
    """The pieces of each word of one vocabulary, as ids in another."""

    vocabulary: PieceVocabulary
    rows: Ragged

    @classmethod
    def of(cls, words: Vocabulary, split: Splitter) -> Self:
        vocabulary = PieceVocabulary()
        pieces = (split(word) if is_letters(word) else [escaped(word)] for word in words)
        return cls(vocabulary, Ragged.from_rows(list(map(vocabulary.add, p)) for p in pieces))

    def text(self, text: Text) -> Text:
        sentences = GrowingRows()
        for run in runs(text.offsets):
            some = text.take(np.arange(*run))
            pieces = self.rows.take(some.ids)
            sentences.extend(Ragged(pieces.values, pieces.offsets[some.offsets]))
        done = sentences.finished()
        return Text(self.vocabulary, done.values, done.offsets)

    def links(self, links: Links, corpus: Corpus) -> Links:
        """Each piece of a target word gets that word's links."""
        shards = (np.arange(*run) for run in runs(corpus.target.offsets))
        return Links.concatenate(self._links(links.take(n), corpus.take(n)) for n in shards)

    def _links(self, links: Links, corpus: Corpus) -> Links:
        sizes, tokens = self.rows.lengths[corpus.target.ids], links.tokens(corpus)[1]
        starts, counts = offsets_of(sizes), sizes[tokens]
        targets = ranges(starts[tokens] - starts[tokens - links.target], counts).astype(np.int32)
        return Links(links.source.repeat(counts), targets, offsets_of(counts)[links.offsets])

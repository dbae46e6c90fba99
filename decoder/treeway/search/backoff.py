"""Reads a source word that training never saw as its nearest seen form, or as a compound of two."""

import unicodedata
from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from heapq import nlargest
from itertools import islice, takewhile
from typing import NamedTuple

import numpy as np

from treeway.corpus.sentence import Sentence
from treeway.corpus.text import Text
from treeway.grammar.fragments import Fragments
from treeway.grammar.kinds import RuleKind
from treeway.grammar.table import SCORES, RuleTable
from treeway.raw.casing import has_capital
from treeway.search.source import Source
from treeway.subwords.pieces import is_letters

_STEM = 4
"""The fewest letters that two forms share, and that a part of a compound has."""
_SURE_STEM = 8
"""For each letter that a stem has less, one other stem must have been seen with both endings."""
_TRIES = 20
"""The nearest forms whose endings are looked at."""
_ENDING = 3
"""A form that leaves no more letters unexplained is preferred to a compound."""
_JOINT = 2
"""The most letters between the parts of a compound."""
_LONGEST = 60
"""The most letters in a word that is read as another."""
_EXTRA_LETTER, _FREQUENCY = -0.3, 0.3
"""Beside a shared letter, the worth of one that only the seen form has, and of its log count."""


class _Form(NamedTuple):
    word: int
    frequency: float
    """The log of its count."""


@dataclass(frozen=True, eq=False)
class Backoff:
    tables: Mapping[RuleKind, RuleTable]

    def applied(self, source: Source) -> Source:
        """Only ids change, so a word that still finds no rule is copied as it was written.

        A word with a capital or a digit is left alone. A tree keeps its compounds whole.
        """
        unseen = np.flatnonzero(source.words == len(source.symbols.source)).tolist()
        readings = {
            at: ids
            for at in unseen
            if at not in source.fixed and _is_common(word := source.sentence.words[at])
            if (ids := self._reading(_plain(word), may_split=not source.has_tree))
        }
        if any(len(ids) > 1 for ids in readings.values()):
            return _with_parts(source, readings)
        words = source.words.copy()
        words[list(readings)] = [ids[0] for ids in readings.values()]
        return replace(source, words=words)

    def _reading(self, word: str, may_split: bool) -> list[int]:
        """The ids of the words to read instead: one, the two parts of a compound, or none."""
        if word in self._forms:
            return [self._forms[word].word]
        nearest = self._nearest(word)
        unexplained = len(word) - _shared(word, nearest or "")
        if may_split and unexplained > _ENDING and (parts := self._compound(word)):
            return [part.word for part in parts]
        return [self._forms[nearest].word] if nearest else []

    def _nearest(self, word: str) -> str | None:
        """The nearest form that has the same stem, and an ending that alternates with its own."""

        def nearness(form: str) -> float:
            shared, frequency = _shared(word, form), self._forms[form].frequency
            return shared + _EXTRA_LETTER * (len(form) - shared) + _FREQUENCY * frequency

        if len(word) < _STEM:
            return None
        family = _starting(self._spellings, word[: max(_STEM, len(word) // 3)])
        nearest = nlargest(_TRIES, family, key=nearness)
        return next((form for form in nearest if self._are_related(word, form)), None)

    def _are_related(self, word: str, form: str) -> bool:
        """Other stems must take both endings, so that *dental* is no form of *dentro*."""
        stem = _shared(word, form)
        endings = word[stem:][::-1], form[stem:][::-1]
        own, other = sorted(endings, key=len, reverse=True)
        stems = (each[len(own) :] for each in _starting(self._backwards, own))
        both = (s for s in stems if len(s) >= _STEM and (other + s)[::-1] in self._forms)
        wanted = max(_SURE_STEM - stem, 0)
        return len(list(islice(both, wanted))) == wanted

    def _compound(self, word: str) -> tuple[_Form, _Form] | None:
        """The two most frequent words that make it up (Koehn and Knight 2003)."""
        forms = self._forms
        ways = [
            (forms[word[:end]], forms[word[start:]])
            for start in range(_STEM, len(word) - _STEM + 1)
            for end in range(max(_STEM, start - _JOINT), start + 1)
            if word[:end] in forms and word[start:] in forms
        ]
        return max(ways, key=lambda way: way[0].frequency + way[1].frequency, default=None)

    @cached_property
    def _spellings(self) -> list[str]:
        return sorted(self._forms)

    @cached_property
    def _backwards(self) -> list[str]:
        return sorted(form[::-1] for form in self._forms)

    @cached_property
    def _forms(self) -> dict[str, _Form]:
        """By plain spelling, the words that a phrase translates alone; without phrases, all."""
        words = next(iter(self.tables.values())).symbols.source
        ids, counts = np.arange(len(words), dtype=np.int32), np.ones(len(words))
        if phrases := self.tables.get(RuleKind.PHRASE):
            alone = Fragments.phrases(Text(words, ids, np.array([0, len(ids)])), 1)
            best = phrases.find(alone.sources(), np.ones_like(ids))
            seen, share = (best.scores[:, SCORES.index(name)] for name in ("count", "direct"))
            ids, counts = best.sources, seen.astype(np.float64) / share
        forms = map(_Form, ids.tolist(), np.log(counts).tolist())
        rarest_first = sorted(forms, key=lambda form: (form.frequency, -form.word))
        return {_plain(words[f.word]): f for f in rarest_first if _is_common(words[f.word])}


def _with_parts(source: Source, readings: Mapping[int, list[int]]) -> Source:
    """The plain text with its words replaced, and a position for each part of a compound."""
    spelt, words, fixed, owners = source.symbols.source, list[str](), {}, list[int]()
    for at, word in enumerate(source.sentence.words):
        if at in source.fixed:
            fixed[len(words)] = source.fixed[at]
        words += spelt.words(readings[at]) if at in readings else [word]
        owners += [at] * (len(words) - len(owners))
    longer = Source.of(Sentence(words), source.symbols, fixed)
    return replace(longer, owners=owners)


def _shared(word: str, form: str) -> int:
    """The length of their common start."""
    return sum(1 for _ in takewhile(bool, map(str.__eq__, word, form)))


def _starting(ordered: list[str], start: str) -> list[str]:
    return ordered[bisect_left(ordered, start) : bisect_left(ordered, start + "\U0010ffff")]


def _is_common(word: str) -> bool:
    return len(word) <= _LONGEST and is_letters(word) and not has_capital(word)


def _plain(word: str) -> str:
    """Without the accents of alphabets. The vowel signs of other scripts stay."""
    if word.isascii():
        return word
    signs = unicodedata.normalize("NFD", word)
    return unicodedata.normalize("NFC", "".join(s for s in signs if not "\u0300" <= s <= "\u036f"))

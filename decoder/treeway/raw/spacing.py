"""Detokenising: the space on each side of a punctuation mark, as the corpus writes it."""

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise, starmap
from typing import Self

from treeway.raw.scripts import is_unspaced, is_wide_mark
from treeway.raw.segments import HYPHEN, SPACE, Segment

Votes = Counter[tuple[str, str, str]]
"""How often two marks had each gap between them. A word counts as "", or as `_UNSPACED`."""
_Tallies = defaultdict[str, Counter[str]]
"""For a mark, how often it had each gap on one of its sides."""

_UNSPACED = "字"
"""Stands for any word of a script without spaces."""
_TWO_FACED = ('"', "'")
_OPENING, _CLOSING = " opening", " closing"
_ANY_ELIDED = "any word'"
"""Stands for the words that end in an apostrophe, which in some languages is just a letter."""
_GAPS = ("", "\u00a0", "\u202f", " ")
"""Where two neighbours disagree, the earlier of these wins."""
_CUSTOM_VOTES = 2
"""The corpus overrules a language's custom once it has this many more examples against it."""
_CUSTOMS = {
    "fr": dict.fromkeys(";:!?%«»$£", (" ", " ")),
    "de": {"“": ("", " "), "‘": ("", " "), "»": (" ", ""), "«": ("", " ")},
}
"""The gaps before and after a mark, where a language departs from the rules in `_custom`."""


@dataclass(frozen=True)
class Spacing:
    """Each table holds the gaps for which the corpus defies what is otherwise assumed."""

    language: str
    before: Mapping[str, str]
    after: Mapping[str, str]
    """The gaps between a mark and a word."""
    between: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """For a mark, and the mark that follows it."""
    joint: str | None = None
    """The gap between words of a script without spaces. With None, it is a script like any."""

    @classmethod
    def learn(cls, votes: Votes, language: str) -> Self:
        """First the gaps between a mark and a word, and then the pairs that those get wrong."""
        before: _Tallies = defaultdict(Counter)
        after: _Tallies = defaultdict(Counter)
        pairs: defaultdict[tuple[str, str], Counter[str]] = defaultdict(Counter)
        for (left, right, gap), count in sorted(votes.items()):
            pairs[left, right][gap] += count
            if _is_word(left) != _is_word(right):  # Here it is clear whose doing the gap is.
                (before[right] if _is_word(left) else after[left])[gap] += count
        elided = (counts.most_common(1)[0][0] for mark, counts in after.items() if _is_elided(mark))
        after_elided = _defying(Counter(elided), "")
        any_elided = {_ANY_ELIDED: after_elided} if after_elided else {}
        spacing = cls(
            language,
            _exceptions(before, lambda mark: _custom(mark, language)[0]),
            any_elided | _exceptions(after, cls(language, {}, any_elided)._after),
            joint="",
        )
        between: dict[str, dict[str, str]] = {}
        for (left, right), counts in pairs.items():
            usual = _defying(counts, spacing._gap(left, right))
            if (left or right) and usual is not None:
                between.setdefault(left, {})[right] = usual
        return replace(spacing, between=between)

    def gaps(self, words: Sequence[str]) -> list[str]:
        """What to write before each word."""
        pairs = pairwise(_marks(words)) if self.joint is None else _neighbours(words)
        return ["", *starmap(self._gap, pairs)] if words else []

    def is_sound(self) -> bool:
        tables = (self.before, self.after, *self.between.values(), {"": self.joint or ""})
        return all(gap in _GAPS for table in tables for gap in table.values())

    def _gap(self, left: str, right: str) -> str:
        if right in self.between.get(left, ()):
            return self.between[left][right]
        is_tight = left == right == _UNSPACED or is_wide_mark(left) or is_wide_mark(right)
        if is_tight and self.joint is not None:
            return self.joint
        return min(
            self._after(left),
            self.before.get(right, _custom(right, self.language)[0]),
            key=_GAPS.index,
        )

    def _after(self, mark: str) -> str:
        if mark not in self.after and _ANY_ELIDED in self.after and _is_elided(mark):
            return self.after[_ANY_ELIDED]
        return self.after.get(mark, _custom(mark, self.language)[1])


def votes_of(segment: Segment) -> Iterator[tuple[str, str, str]]:
    for (left, right), token in zip(_neighbours(segment.words), segment.tokens[1:], strict=True):
        yield left, right, token.gap if token.gap in _GAPS else " "


def _exceptions(tallies: _Tallies, assumed: Callable[[str], str]) -> dict[str, str]:
    usual = {mark: _defying(counts, assumed(mark)) for mark, counts in tallies.items()}
    return {mark: gap for mark, gap in usual.items() if gap is not None}


def _defying(counts: Counter[str], assumed: str) -> str | None:
    """The commonest gap, if it has enough votes to overrule the assumed one."""
    gap = max(_GAPS, key=counts.__getitem__)
    return gap if counts[gap] >= counts[assumed] + _CUSTOM_VOTES else None


def _neighbours(words: Sequence[str]) -> Iterator[tuple[str, str]]:
    for (left, right), (first, second) in zip(
        pairwise(_marks(words)), pairwise(words), strict=True
    ):
        yield (
            left or _UNSPACED * is_unspaced(first[-1]),
            right or _UNSPACED * is_unspaced(second[0]),
        )


def _is_word(mark: str) -> bool:
    return mark in ("", _UNSPACED)


def _marks(words: Sequence[str]) -> list[str]:
    """Each token that is punctuation or a clitic, and "" for the others. Quotes pair up."""
    marks = [word if _is_clitic(word) or not any(map(str.isalnum, word)) else "" for word in words]
    for quote in _TWO_FACED:
        places = [position for position, word in enumerate(words) if word == quote]
        for opening, closing in zip(places[::2], places[1::2], strict=False):
            marks[opening], marks[closing] = quote + _OPENING, quote + _CLOSING
    return marks


def _is_clitic(word: str) -> bool:
    return word[0] == "'" or word[-1] == "'" or word.lower() == "n't"


def _is_elided(mark: str) -> bool:
    return mark[:1].isalpha() and mark[-1] == "'"


def _custom(mark: str, language: str) -> tuple[str, str]:
    """The gaps before and after a mark that the corpus says nothing about."""
    if _is_word(mark):
        return " ", " "
    if mark in _CUSTOMS.get(language, ()):
        return _CUSTOMS[language][mark]
    if mark in ("/", HYPHEN, SPACE):
        return "", ""
    kind = unicodedata.category(mark[0])
    if mark.endswith(_OPENING) or _is_elided(mark) or kind in ("Ps", "Pi") or mark in "¿¡$£#":
        return " ", ""
    if kind in ("Pe", "Pf") or mark[0] in '".,;:!?%…°®™।،؟؛۔։።፣' or _is_clitic(mark.split()[0]):
        return "", " "
    return " ", " "

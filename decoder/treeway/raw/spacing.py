"""Detokenising: the space on each side of a punctuation mark, as the corpus writes it."""

import unicodedata
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

from treeway.raw.tokenising import Token

Votes = Counter[tuple[int, str, str]]
"""How often each side of a mark (0 before, 1 after) had each gap."""

_TWO_FACED = ('"', "'")
_OPENING, _CLOSING = " opening", " closing"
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
    """`before` and `after` hold the gaps of those marks for which the corpus defies custom."""

    language: str
    before: Mapping[str, str]
    after: Mapping[str, str]

    @classmethod
    def learn(cls, votes: Votes, language: str) -> Self:
        learnt: list[dict[str, str]] = [{}, {}]
        for side, mark in sorted({(side, mark) for side, mark, _ in votes}):
            counts = {gap: votes[side, mark, gap] for gap in _GAPS}
            gap = max(_GAPS, key=counts.__getitem__)
            if counts[gap] >= counts[_custom(mark, language)[side]] + _CUSTOM_VOTES:
                learnt[side][mark] = gap
        return cls(language, *learnt)

    def gaps(self, words: Sequence[str]) -> list[str]:
        """What to write before each word."""
        between = [
            min(
                self.after.get(left, _custom(left, self.language)[1]),
                self.before.get(right, _custom(right, self.language)[0]),
                key=_GAPS.index,
            )
            for left, right in pairwise(_marks(words))
        ]
        return ["", *between] if words else []

    def is_sound(self) -> bool:
        return all(gap in _GAPS for gap in (*self.before.values(), *self.after.values()))


def votes_of(tokens: Sequence[Token]) -> Iterator[tuple[int, str, str]]:
    """Only a gap between a mark and a word counts: there it is clear whose doing it is."""
    marks = pairwise(_marks([token.text for token in tokens]))
    for (left, right), token in zip(marks, tokens[1:], strict=True):
        if bool(left) != bool(right):
            yield int(bool(left)), left or right, token.gap if token.gap in _GAPS else " "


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


def _custom(mark: str, language: str) -> tuple[str, str]:
    """The gaps before and after a mark that the corpus says nothing about."""
    if not mark:
        return " ", " "
    if mark in _CUSTOMS.get(language, ()):
        return _CUSTOMS[language][mark]
    if mark == "/":
        return "", ""
    kind = unicodedata.category(mark[0])
    elided = mark[0].isalpha() and mark[-1] == "'"
    if mark.endswith(_OPENING) or elided or kind in ("Ps", "Pi") or mark in "¿¡$£#":
        return " ", ""
    if kind in ("Pe", "Pf") or mark[0] in '".,;:!?%…°®™।،؟' or _is_clitic(mark.split()[0]):
        return "", " "
    return " ", " "

"""Gettext's `Plural-Forms`: which of a language's forms each number takes."""

import gettext
import re
from collections import Counter
from dataclasses import dataclass, field
from typing import Self

from treeway.progress import notice

MAX_FORMS = 20
_FIELD = re.compile(r"\s*nplurals\s*=\s*(\d{1,9})\s*;\s*plural\s*=([^;]+)")
_NUMBERS = range(200)
"""Enough to meet every form but those for fractions and for millions."""


@dataclass(frozen=True)
class PluralForms:
    """Two that are written differently but choose alike are equal."""

    text: str = field(compare=False)
    count: int
    chosen: tuple[int, ...]
    """The form of each of `_NUMBERS`."""

    @classmethod
    def parse(cls, text: str) -> Self | None:
        """None for a template's blanks, and for a formula that gettext would refuse."""
        if not (found := _FIELD.match(text)):
            return None
        try:
            chosen = tuple(map(gettext.c2py(found[2].strip()), _NUMBERS))
        except (ValueError, ArithmeticError, SyntaxError):
            return None
        if not 0 <= min(chosen) <= max(chosen) < int(found[1]) <= MAX_FORMS:
            return None
        return cls(text, int(found[1]), chosen)

    @classmethod
    def of(cls, language: str) -> Self:
        """By CLDR, but without the form for millions that it gives French and its relatives."""
        from babel.messages.plurals import PLURALS

        if language not in PLURALS:
            notice(f"the plural forms of {language!r} are unknown, so it gets those of English")
        forms = cls.parse("nplurals={}; plural={};".format(*PLURALS.get(language, PLURALS["en"])))
        if forms and forms.count == 3 and len(set(forms.chosen)) == 2:
            formula = "n > 1" if forms.chosen[0] == forms.singular else "n != 1"
            forms = cls.parse(f"nplurals=2; plural=({formula});")
        assert forms
        return forms

    @property
    def singular(self) -> int:
        return self.chosen[1]

    @property
    def plural(self) -> int:
        """The form of most numbers."""
        return Counter(self.chosen).most_common(1)[0][0]

    @property
    def singular_is_one(self) -> bool:
        """Whether it may omit the number: Russian's is also for 21, and French's for 0."""
        return self.chosen.count(self.singular) == 1


ENGLISH = PluralForms("nplurals=2; plural=(n != 1);", 2, tuple(int(n != 1) for n in _NUMBERS))

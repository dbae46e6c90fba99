"""What the three formats have in common: entries to learn from, and messages to translate."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from enum import StrEnum
from typing import NamedTuple

from treeway.progress import notice

UNNAMED_SOURCE, UNNAMED_TARGET = "<source>", "<target>"
"""In place of a language that the file does not name."""
_NUMBERED = re.compile(r"%(\d{1,3})\$([^*]+)")


class Status(StrEnum):
    TRANSLATED = "translated"
    FUZZY = "fuzzy"
    OBSOLETE = "obsolete"
    UNTRANSLATED = "untranslated"
    LOCKED = "not to be translated"
    FOREIGN = "in other languages"


class Entry(NamedTuple):
    status: Status
    texts: Mapping[str, Sequence[str]]
    """By language, as the file spells it. A plural entry has a singular and a plural in each."""


class Languages(NamedTuple):
    source: str
    target: str


class Message(NamedTuple):
    """A text to translate, with what the file's syntax asks of its translation."""

    text: str
    codes: re.Pattern[str] | None = None
    """Finds the parts that must come back once each. It has no groups."""
    ordered: bool = False
    """Whether they must also keep their order."""

    def allows(self, translation: str) -> bool:
        if self.codes is None:
            return True
        wanted, found = (_by_argument(self.codes.findall(it)) for it in (self.text, translation))
        if self.ordered or found == wanted:
            return found == wanted
        return sorted(found) == sorted(wanted) and _well_nested(found)


Translate = Callable[[Iterable[Message]], Mapping[Message, str]]
"""A message that cannot be translated is missing from the answer."""


class Filled(NamedTuple):
    text: str
    filled: int
    empty: int
    """How many entries were empty before."""


def normal_tag(language: str) -> str:
    """A language tag or a locale's name in one spelling: `pt_BR.UTF-8` is `pt-br`."""
    return re.sub(r"[_@]", "-", re.sub(r"\.[^@]*", "", language.strip().lower()))


def primary_language(language: str) -> str:
    return normal_tag(language).partition("-")[0]


def notice_other_language(name: str, side: str, declared: str, own: str) -> None:
    if primary_language(declared) != own:
        notice(f"{name} names {declared[:40]!r} as its {side} language, but the model's is {own!r}")


def _by_argument(codes: list[str]) -> list[str]:
    """To printf, `%2$s %1$d` is the same as `%d %s`, and `%%` and `%m` take no argument."""
    codes = [code for code in codes if code not in ("%%", "%m")]
    numbered = [found for code in codes if (found := _NUMBERED.fullmatch(code))]
    numbered.sort(key=lambda found: int(found[1]))
    if [int(found[1]) for found in numbered] != list(range(1, len(codes) + 1)):
        return codes
    return [f"%{found[2]}" for found in numbered]


def _well_nested(codes: Iterable[str]) -> bool:
    unclosed: list[str] = []
    for code in codes:
        if code.startswith("</"):
            if not unclosed or unclosed.pop() != code.replace("/", ""):
                return False
        elif code.startswith("<") and not code.endswith("/>"):
            unclosed.append(code)
    return True

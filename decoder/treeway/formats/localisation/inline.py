"""The inline codes of TMX and XLIFF, as the plain tags that a model carries through a translation.

A pair of codes becomes `<g1>` and `</g1>`, and any other code `<x2/>`. The native markup in a code
is no part of the text, and neither is a `<sub>` inside it.
"""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from treeway.files.xml_editor import Editor
from treeway.files.xml_elements import Element
from treeway.files.xml_tags import escaped
from treeway.formats.localisation.entries import Message

_STAND_IN = re.compile(r"</?g\d+>|<x\d+/>")
_AROUND_TEXT = ("g", "hi", "mrk", "pc")
_ENDS = {"ept": "bpt", "ex": "bx", "ec": "sc", "em": "sm"}
"""The empty or opaque elements that end a span, and those that begin it."""
_WRAPPING = re.compile(r"(?<=\S)[ \t]*+\n[ \t]++(?=\S)")

Numbers = dict[tuple[str, int], int]
"""Shared by the segments of one unit, so that a code has the same number in each language."""


class _Code(NamedTuple):
    kind: str
    """Which markup of the elements it is: `opening`, `closing` or `whole`."""
    elements: tuple[Element | str, ...]


@dataclass
class Segment:
    message: Message
    _codes: dict[str, _Code] = field(repr=False)

    @classmethod
    def of(cls, element: Element, numbers: Numbers | None = None) -> "Segment":
        parts = list(_flattened(element))
        ends, ordered = _paired(parts)
        numbers = {} if numbers is None else numbers
        seen: Counter[str] = Counter()
        ordered |= any(it.attributes.get("canReorder") == "no" for it in element.descendants())
        texts, codes = [], {}
        closings: dict[int, str] = {}
        for at, part in enumerate(parts):
            if isinstance(part, str):
                texts.append(part)
                continue
            if at in closings:
                stand_in = closings[at]
            else:
                seen[key := _identity(part)] += 1
                number = numbers.setdefault((key, seen[key]), len(numbers) + 1)
                stand_in = f"<g{number}>" if at in ends else f"<x{number}/>"
                if at in ends:
                    closings[ends[at]] = f"</g{number}>"
            texts.append(stand_in)
            codes[stand_in] = part
        text = "".join(texts)
        if element.inherited("xml:space") != "preserve":
            text = _WRAPPING.sub(" ", text)
        return cls(Message(text, _STAND_IN, ordered), codes)

    @property
    def text(self) -> str:
        return self.message.text

    def markup(self, translation: str, editor: Editor) -> str:
        """A translation that the message allows, as XML with the source's own codes."""
        parts = []
        for at, part in enumerate(_split(translation)):
            if at % 2:
                kind, elements = self._codes[part]
                write = getattr(editor, kind)
                parts += [escaped(it) if isinstance(it, str) else write(it) for it in elements]
            else:
                parts.append(escaped(part).replace("\n", editor.line_end))
        return "".join(parts)


def has_open_protection(element: Element) -> bool:
    """Whether a span that is not to be translated begins in it, and ends at another level."""
    for parent in (element, *element.descendants()):
        ended = {end.attributes.get("startRef") for end in parent.children("em")}
        for start in parent.children("sm"):
            if _is_protected(start) and start.attributes.get("id") not in ended:
                return True
    return False


def _is_protected(element: Element) -> bool:
    attributes = element.attributes
    return attributes.get("translate") == "no" or attributes.get("mtype") == "protected"


def _end_of_span(content: list[Element | str], start: int, marker: Element) -> int:
    for at in range(start + 1, len(content)):
        if isinstance(end := content[at], Element) and _span_key(end) == _span_key(marker):
            return at
    return len(content)


def _split(text: str) -> list[str]:
    """Text and stand-ins by turns."""
    return re.split(f"({_STAND_IN.pattern})", text)


def _flattened(element: Element) -> Iterator[str | _Code]:
    content: list[Element | str] = []
    for is_text, run in groupby(element.content, lambda part: isinstance(part, str)):
        parts = list(run)
        content += ["".join(map(str, parts))] if is_text else parts
    done = -1
    for at, part in enumerate(content):
        if at <= done:
            continue
        if isinstance(part, str):  # Text that looks like a stand-in is a code too.
            yield from (_Code("whole", (it,)) if n % 2 else it for n, it in enumerate(_split(part)))
        elif part.name == "sm" and _is_protected(part):
            done = _end_of_span(content, at, part)
            yield _Code("whole", tuple(content[at : done + 1]))
        elif part.name in _AROUND_TEXT and part.content and not _is_protected(part):
            yield _Code("opening", (part,))
            yield from _flattened(part)
            yield _Code("closing", (part,))
        else:
            yield _Code("whole", (part,))


def _paired(parts: list[str | _Code]) -> tuple[dict[int, int], bool]:
    """Where each well-nested pair of codes begins and ends, and whether any other pair overlaps."""
    begun: dict[object, int] = {}
    ends = {}
    for at, part in enumerate(parts):
        if isinstance(part, _Code) and isinstance(element := part.elements[-1], Element):
            key = element if part.kind != "whole" else _span_key(element)
            if part.kind == "opening" or element.name in _ENDS.values():
                begun[key] = at
            elif key in begun:
                ends[begun.pop(key)] = at
    nested: dict[int, int] = {}
    enclosing = [len(parts)]
    for start, end in sorted(ends.items()):
        while enclosing[-1] < start:
            enclosing.pop()
        if end < enclosing[-1]:
            nested[start] = end
            enclosing.append(end)
    return nested, len(nested) < len(ends)


def _span_key(element: Element) -> tuple[str, str | None]:
    own = (element.attributes.get(key) for key in ("startRef", "rid", "i", "id"))
    return _ENDS.get(element.name, element.name), next(filter(None, own), None)


def _identity(code: _Code) -> str:
    """What a code shares with its counterpart in another language."""
    if isinstance(first := code.elements[0], str):
        return first
    return next(filter(None, map(first.attributes.get, ("x", "id", "i"))), first.name)

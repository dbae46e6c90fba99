r"""Cuts a text into segments of tokens, and keeps all that is needed to put it together again.

    ## <b>%s</b> sees a dog.\n

has the walls `## ` and `\n`. Its one segment has the tokens *%s sees a dog .*, of which the first
is a placeholder, and two tags around that.
"""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

from treeway.raw.asides import ACCELERATOR, CODE, Aside, Role, find_asides, partners
from treeway.raw.scripts import compiled, is_unspaced

if TYPE_CHECKING:
    import regex

Tokenise = Callable[[str], Iterable[str]]
"""Gives the pieces of a text, in order. Only blanks may be left out."""

HYPHEN, SPACE = "\u2010", "▁"
"""The model's words for a hyphen that joins two tokens, and for a space that is punctuation."""

_BREAK = "\u200b"
_IGNORED = dict.fromkeys(map(ord, "\u00ad\u2060"))
_BLANKS = re.compile(r"[\t-\r\x1c-\x1f\x85\u200b\u2028\u2029]")
_INNER_APOSTROPHE = re.compile(r"(?<=[^\W\d_])’(?=[^\W\d_])")
_LABEL = r"\s*+ (\p{Lu}\p{Ll}++) : [ \t]++ (?=\p{Lu})"


class Token(NamedTuple):
    text: str
    gap: str
    """What stood between the token before and this one."""
    stand_in: str | None = None
    """For a placeholder, the word that the model sees."""
    ordered: bool = False


class Tag(NamedTuple):
    """Markup or an emoji within a segment. It stands before token number `at`."""

    text: str
    role: Role
    at: int
    leads: bool
    """Whether it clings to the word after it, and not to the one before."""


@dataclass(frozen=True)
class Segment:
    """What is translated in one search. `text` is all of it, as it was written."""

    text: str
    tokens: Sequence[Token]
    tags: Sequence[Tag] = ()
    signs: str = ""
    """Those of `&<>%{}*` that the whole text uses only for what is not language."""
    is_given: bool = False
    """Whether it came as tokens, so that its gaps, and perhaps its case, are not the writer's."""

    @property
    def words(self) -> list[str]:
        """As the model spells them, but for their case."""
        gaps = [*(token.gap for token in self.tokens[1:]), " "]
        return [
            token.stand_in
            or (HYPHEN if token.text == "-" and at and not token.gap and not gaps[at] else "")
            or (SPACE if token.text == " " else token.text)
            for at, token in enumerate(self.tokens)
        ]


class Layout(NamedTuple):
    """There is a wall, perhaps an empty one, before each segment and after the last."""

    walls: Sequence[str]
    segments: Sequence[Segment]

    @classmethod
    def of_tokens(cls, tokens: Sequence[Token]) -> "Layout":
        """For a sentence that came as tokens: one segment, or none, and empty walls."""
        text = " ".join(token.text for token in tokens)
        return cls(["", ""], [Segment(text, tokens, is_given=True)]) if tokens else cls([""], [])


@dataclass(frozen=True)
class Cutter:
    """One side's way to cut text. `own` is the user's pattern for further placeholders."""

    tokenise: Tokenise
    own: "regex.Pattern[str] | None" = None

    def cut(self, text: str, labels: Container[str] | None = None) -> Layout:
        """With `labels`, a first word such as *Ann:* that is not among them names a speaker."""
        walls, segments, done = [], [], 0
        found = find_asides(text, self.own)
        signs = _signs(text, found)
        for start, end, asides in _between_walls(text, found):
            label = compiled(_LABEL).match(text, start, asides[0].start + 1 if asides else end)
            if label and labels is not None and label[1] not in labels:
                start = label.end()
            start, end, asides = _without_edges(text, start, end, asides)
            if (segment := self._segment(text, start, end, asides)).tokens:
                walls.append(text[done:start])
                segments.append(replace(segment, signs=signs))
                done = end
        return Layout([*walls, text[done:]], segments)

    def as_given(self, words: Sequence[str]) -> Layout:
        """Words that are tokens already. There a tag is a placeholder that keeps its order."""
        tokens = []
        for word in words:
            asides = [] if word.isalpha() else find_asides(word, self.own)
            if len(asides) == 1 and asides[0][:3] == (0, len(word), Role.PLACEHOLDER):
                tokens.append(Token(word, " ", asides[0].name, asides[0].ordered or "<" in word))
            else:
                tokens.append(Token(word, " ", CODE if asides else None, ordered=bool(asides)))
        return Layout.of_tokens(tokens)

    def pieces(self, text: str) -> list[str]:
        """The tokens, with each wall and tag as one more in its place."""
        walls, segments = self.cut(text)
        pieces = [walls[0]]
        for segment, wall in zip(segments, walls[1:], strict=True):
            tags = [(tag.at, False, tag.text) for tag in segment.tags]
            tokens = [(at, True, token.text) for at, token in enumerate(segment.tokens)]
            pieces += [piece[2] for piece in sorted(tags + tokens, key=lambda piece: piece[:2])]
            pieces.append(wall)
        return [" ".join(piece.split()) for piece in pieces if piece.strip()]

    def _segment(self, text: str, start: int, end: int, asides: Sequence[Aside]) -> Segment:
        """The tokeniser sees no tags, and the letter X for each placeholder."""
        pieces, offsets, size, done = [], [], 0, start
        for aside in asides:
            pieces.append(text[done : aside.start].translate(_IGNORED))
            offsets.append(size + len(pieces[-1]))
            pieces.append(_filler(text, aside))
            size, done = offsets[-1] + len(pieces[-1]), aside.end
        plain = "".join([*pieces, text[done:end].translate(_IGNORED)])
        plain = _INNER_APOSTROPHE.sub("'", plain)
        held = {
            offset: aside
            for offset, aside in zip(offsets, asides, strict=True)
            if aside.role is Role.PLACEHOLDER and not _letter_of(text, aside)
        }
        spans = list(_spans(plain, self.tokenise, list(held)))
        tokens, done = [], 0
        for first, last in spans:
            gap, done = plain[done:first].replace(_BREAK, ""), last
            if found := held.get(first):
                tokens.append(Token(text[found.start : found.end], gap, found.name, found.ordered))
            else:
                tokens.append(Token(_BLANKS.sub(" ", plain[first:last]), gap))
        return Segment(text[start:end], tokens, list(_tags(text, asides, offsets, spans)))


def label_of(line: str) -> str | None:
    """The word of a start such as *Note: The*."""
    return match[1] if (match := compiled(_LABEL).match(line)) else None


def _signs(text: str, asides: Sequence[Aside]) -> str:
    inside = "".join(text[aside.start : aside.end] for aside in asides)
    is_markup = any(text[each.start] in "<&" and text[each.end - 1] in ">;" for each in asides)
    return "".join(
        sign
        for sign in "&<>%{}*"
        if (is_markup if sign in "&<>" else sign in inside)
        and text.count(sign) == inside.count(sign)
    )


def _between_walls(text: str, asides: Iterable[Aside]) -> Iterator[tuple[int, int, list[Aside]]]:
    """A tag whose partner lies beyond a wall becomes a point."""
    start, inside = 0, list[Aside]()
    for aside in (*asides, Aside(len(text), len(text), Role.WALL)):
        if aside.role is not Role.WALL:
            inside.append(aside)
            continue
        paired = partners(inside)
        for number, tag in enumerate(inside):
            if tag.role in (Role.OPEN, Role.CLOSE) and number not in paired:
                inside[number] = tag._replace(role=Role.POINT)
        yield start, aside.start, inside
        start, inside = aside.end, []


def _without_edges(
    text: str, start: int, end: int, asides: list[Aside]
) -> tuple[int, int, list[Aside]]:
    """Blanks and points at either end, and tags around the whole, stay where they are."""
    paired, first, last = partners(asides), 0, len(asides) - 1
    while True:
        while start < end and text[start].isspace():
            start += 1
        while start < end and text[end - 1].isspace():
            end -= 1
        leads = first <= last and asides[first].start == start
        ends = first <= last and asides[last].end == end
        whole = leads and ends and paired.get(first) == last
        if whole or (leads and _is_loose(asides[first])):
            start, first = asides[first].end, first + 1
        elif not (ends and _is_loose(asides[last])):
            return start, end, asides[first : last + 1]
        if whole or (first <= last and ends and _is_loose(asides[last])):
            end, last = asides[last].start, last - 1


def _is_loose(aside: Aside) -> bool:
    return aside.role is Role.POINT and aside.name != ACCELERATOR


def _filler(text: str, aside: Aside) -> str:
    """A tag parts two words, but not a word from a few of its letters, as in `<u>S</u>ave`."""
    if aside.role is Role.PLACEHOLDER:
        return _letter_of(text, aside) or "X"
    before, after = text[aside.start - 1 : aside.start], text[aside.end : aside.end + 1]
    inside = aside.role is not Role.POINT and before.isalpha() and after.islower()
    stem, ending = text[max(0, aside.start - 3) : aside.start], text[aside.end : aside.end + 4]
    inside = inside and not (len(stem + ending) == 7 and (stem + ending).isalpha())
    if inside or aside.name in (ACCELERATOR, "<wbr"):
        return ""
    return _BREAK if (after.isalnum() or is_unspaced(after)) and before not in "'’-" else ""


def _letter_of(text: str, aside: Aside) -> str:
    """An entity that spells part of a word is language: `caf&eacute;`, `don&#39;t`."""
    if not aside.name.startswith("&"):
        return ""
    import html

    letter = html.unescape(aside.name)
    inside = (
        text[aside.start - 1 : aside.start].isalpha(),
        text[aside.end : aside.end + 1].isalpha(),
    )
    return letter if (letter.isalpha() and any(inside)) or (letter in "'’" and all(inside)) else ""


def _spans(plain: str, tokenise: Tokenise, held: Sequence[int]) -> Iterator[tuple[int, int]]:
    """Where the tokens are. Each of the `held` offsets is a token, whatever the tokeniser says."""
    shown, end = _BLANKS.sub(" ", plain), 0
    for piece in tokenise(shown) if shown.strip() else ():
        start = shown.index(piece, end)
        end = start + len(piece)
        if not piece.strip() and not plain[start:end].strip(_BREAK):
            continue
        for offset in held[bisect_left(held, start) : bisect_left(held, end)]:
            if shown[start:offset].strip():
                yield start, offset
            yield offset, (start := offset + 1)
        if start < end:
            yield start, end


def _tags(
    text: str, asides: Sequence[Aside], offsets: Sequence[int], spans: Sequence[tuple[int, int]]
) -> Iterator[Tag]:
    """A pair within a token takes in all of it. A point keeps the blank that sets it off."""
    starts, ends = [start for start, _ in spans], [end for _, end in spans]
    for aside, offset in zip(asides, offsets, strict=True):
        if aside.role is Role.PLACEHOLDER:
            continue
        written = text[aside.start : aside.end]
        spaced = text[aside.start - 1 : aside.start].isspace()
        leads = aside.role is Role.OPEN or aside.name == ACCELERATOR
        if _is_loose(aside) and spaced:
            leads = text[aside.end : aside.end + 1] not in " \t.,;:!?)"
            written = written if leads else " " + written
        at = bisect_right(ends, offset) if leads else bisect_left(starts, offset)
        yield Tag(written, aside.role, at, leads)

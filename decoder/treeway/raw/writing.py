"""From the words of a translation to ordinary text, with all that was set aside put back."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass

from treeway.raw.asides import STAND_INS, is_stand_in
from treeway.raw.casing import Capitals, Truecaser, has_capital
from treeway.raw.segments import HYPHEN, SPACE, Segment, Tag
from treeway.raw.spacing import Spacing
from treeway.raw.tags import placed

_APOSTROPHE = re.compile(r"(?<=\w)'|'(?=\w)")
_SPELLINGS = {HYPHEN: "-", SPACE: " "}
_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", "%": "%%", "{": "", "}": "", "*": ""}
"""A sign that a translation brings in must not be taken for markup or for a placeholder."""
_SYMBOLS = "*_\\#@^~"


@dataclass(frozen=True)
class Writing:
    spacing: Spacing
    capitals: Capitals
    curly: bool
    """Whether the apostrophe is ’."""

    def spaced(self, words: Sequence[str]) -> str:
        return "".join(map(str.__add__, self.spacing.gaps(words), words))

    def write(
        self,
        words: Sequence[str],
        origins: Sequence[int],
        segment: Segment,
        casing: Truecaser,
        verbatim: Container[str] = (),
    ) -> str:
        """`origins` has each word's token in the segment, or -1. `casing` is the source's."""
        source = segment.words
        standing = {at: source[at] for at, token in enumerate(segment.tokens) if token.stand_in}
        held = placeholders_in(words, origins, standing)
        escapes = {sign: _ESCAPES[sign] for sign in segment.signs}
        kept = [
            at
            for at, word in enumerate(words)
            if at in held or word in verbatim or (not is_stand_in(word) and escapes.get(word) != "")
        ]
        words = [words[at] for at in kept]
        origins = [held.get(at, -1 if origins[at] in standing else origins[at]) for at in kept]

        written, spelt = self.capitals.cased(words, origins, source, casing), set(source)
        for at, (word, origin) in enumerate(zip(words, origins, strict=True)):
            if origin in standing:
                written[at] = segment.tokens[origin].text
            elif word not in verbatim:
                text = _SPELLINGS.get(word, written[at]).translate(str.maketrans(escapes))
                written[at] = _APOSTROPHE.sub("’", text) if self.curly else text
            elif written[at] not in spelt and has_capital(written[at][1:]):
                written[at] = word
        gaps = self.spacing.gaps(words)
        for at in range(1, len(words)):
            gaps[at] = _gap(gaps[at], written[at - 1 : at + 1], origins[at - 1 : at + 1], segment)
        if not segment.tags:
            return "".join(map(str.__add__, gaps, written))
        places = zip(placed(segment, written, origins), [*gaps, ""], [*written, ""], strict=True)
        return "".join(_with_tags(tags, gap) + word for tags, gap, word in places).strip(" ")


def placeholders_in(
    words: Sequence[str], origins: Sequence[int], standing: Mapping[int, str]
) -> dict[int, int]:
    """For each word that stands for a placeholder, that one's position. No two have the same.

    `standing` has the source's stand-ins by position. Links decide, and where they fail, order.
    """
    held: dict[int, int] = {}
    free = dict(standing)
    for at, origin in enumerate(origins):
        if free.get(origin) == words[at]:
            held[at] = origin
            del free[origin]
    left = defaultdict(list)
    for origin, word in reversed(free.items()):
        left[word].append(origin)
    for at, word in enumerate(words):
        if at not in held and left.get(word):
            held[at] = left[word].pop()
    return held


def _gap(usual: str, pair: Sequence[str], origins: Sequence[int], segment: Segment) -> str:
    """The source's own gap stays around an entity, and within `%dkB` or `a>=b`."""
    tokens = segment.tokens
    left, right = (tokens[origin] if origin >= 0 else None for origin in origins)
    if right and right.stand_in and right.stand_in not in STAND_INS and origins[1]:
        return right.gap[:1]
    if left and left.stand_in and left.stand_in not in STAND_INS and origins[0] + 1 < len(tokens):
        return tokens[origins[0] + 1].gap[:1]
    if left and right and origins[1] == origins[0] + 1 and [left.text, right.text] == list(pair):
        is_code = all(token.stand_in or _is_code(token.text) for token in (left, right))
        return "" if is_code and not right.gap else usual
    # Two placeholders must not run into one, nor `$name` into a word.
    edges = pair[0][-1:] + pair[1][:1]
    runs_on = (left and left.stand_in) or (right and right.stand_in)
    return " " if runs_on and not usual and edges.isascii() and _is_name(edges) else usual


def _is_name(edges: str) -> bool:
    return all(letter.isalnum() or letter in "_%$" for letter in edges)


def _is_code(text: str) -> bool:
    sign = text[0] in _SYMBOLS or unicodedata.category(text[0]) == "Sm"
    return text.isascii() and (sign or text.isalnum())


def _with_tags(tags: Sequence[Tag], gap: str) -> str:
    """The gap goes before the first tag that clings to the next word."""
    texts = [tag.text for tag in tags]
    cut = next((number for number, tag in enumerate(tags) if tag.leads), len(tags))
    return "".join([*texts[:cut], gap, *texts[cut:]])

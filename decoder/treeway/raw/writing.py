"""From the words of a translation to ordinary text, with all that was set aside put back."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, field

from treeway.raw.asides import STAND_INS, TEXT, Role
from treeway.raw.casing import Capitals, Shape, Truecaser, has_capital
from treeway.raw.linking import relinked
from treeway.raw.scripts import capitalised, is_unspaced
from treeway.raw.segments import HYPHEN, SPACE, Segment, Tag, Token
from treeway.raw.spacing import Spacing
from treeway.raw.tags import placed

_APOSTROPHE = re.compile(r"(?<=\w)'|'(?=\w)")
_SPELLINGS = {HYPHEN: "-", SPACE: " "}
_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", "%": "%%", "{": "", "}": "", "*": ""}
"""A sign that a translation brings in must not be taken for markup or for a placeholder."""
_PAIRED_MARKS = [frozenset(marks) for marks in ('"', "«»", "„“”", "()", "[]", "「」", "（）")]
_ALL_MARKS = frozenset().union(*_PAIRED_MARKS)
_SYMBOLS = "*_\\#@^~"


@dataclass(frozen=True)
class Writing:
    spacing: Spacing
    capitals: Capitals
    curly: bool
    """Whether the apostrophe is ’."""
    companions: Mapping[str, str] = field(default_factory=dict)
    """For some words, the source word that they nearly always translate."""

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
        words, origins = self._sound(words, origins, segment, verbatim)
        written = self._spelt(words, origins, segment, casing, verbatim)
        gaps = self.spacing.gaps(words)
        for at in () if segment.is_given else range(1, len(words)):
            gaps[at] = _gap(gaps[at], written[at - 1 : at + 1], origins[at - 1 : at + 1], segment)
        if not segment.tags:
            return "".join(map(str.__add__, gaps, written))
        source = casing.truecase(segment.words)
        places = placed(segment, written, relinked(words, origins, source, self.companions))
        for at, tags in enumerate(places[:-1]):
            if any(_is_caption(tag, segment, casing) for tag in tags) and words[at][0].islower():
                written[at] = capitalised(written[at], self.spacing.language)
        pieces = zip(places, [*gaps, ""], [*written, ""], strict=True)
        return "".join(_with_tags(tags, gap) + word for tags, gap, word in pieces).strip(" ")

    def tidied(self, words: Sequence[str], origins: Sequence[int], segment: Segment) -> list[str]:
        """An entity or `%%` that the source lacks becomes its sign, and a stray mark "".

        Those are quotes and brackets without a partner, and hyphens and spaces that join nothing.
        """
        import html

        tidy = [
            html.unescape(word.replace("%%", "%")).strip() if is_made_up else word
            for word, origin in zip(words, origins, strict=True)
            for is_made_up in [
                word[-1] in ";%" and not (origin >= 0 and segment.tokens[origin].stand_in)
            ]
        ]
        given = {at for at, token in enumerate(segment.tokens) if token.text in _ALL_MARKS}
        for marks in () if len(given) % 2 else _PAIRED_MARKS:
            if len(found := [at for at, word in enumerate(tidy) if word in marks]) % 2:
                for at in [at for at in found if origins[at] not in given][-1:]:
                    tidy[at] = ""
        edged = [".", *words, "."]
        for at, (before, word, after) in enumerate(zip(edged, words, edged[2:], strict=False)):
            if (
                word == HYPHEN and not {before, after}.isdisjoint(".,;:!?")
            ) or word == before == HYPHEN:
                tidy[at] = ""
            if word == SPACE and not (is_unspaced(before[-1]) and is_unspaced(after[0])):
                tidy[at] = ""
        return tidy

    def _sound(
        self,
        words: Sequence[str],
        origins: Sequence[int],
        segment: Segment,
        verbatim: Container[str],
    ) -> tuple[list[str], list[int]]:
        """Without what the rules made up. Only a placeholder's own word is linked to it."""
        standing = {at: token.stand_in for at, token in enumerate(segment.tokens) if token.stand_in}
        held = placeholders_in(words, origins, standing)
        origins = [held.get(at, -1 if i in standing else i) for at, i in enumerate(origins)]
        barred = {"", *STAND_INS, *(sign for sign in segment.signs if not _ESCAPES[sign])}
        kept = [
            (word if at in held or word in verbatim else tidy, origins[at])
            for at, (word, tidy) in enumerate(
                zip(words, self.tidied(words, origins, segment), strict=True)
            )
            if at in held or word in verbatim or not (tidy in barred or word in standing.values())
        ]
        return [word for word, _ in kept], [origin for _, origin in kept]

    def _spelt(
        self,
        words: Sequence[str],
        origins: Sequence[int],
        segment: Segment,
        casing: Truecaser,
        verbatim: Container[str],
    ) -> list[str]:
        """A verbatim word may gain a capital at its start, or those that the source gave it."""
        source = segment.words
        if segment.is_given and source[-1] in ".!?" and self.capitals.first.get(Shape.SENTENCE):
            source[0] = capitalised(source[0], casing.language)  # It may have been truecased.
        escapes, given = {ord(sign): _ESCAPES[sign] for sign in segment.signs}, set(source)
        written = self.capitals.cased(words, origins, source, casing)
        for at, (word, origin) in enumerate(zip(words, origins, strict=True)):
            if origin >= 0 and segment.tokens[origin].stand_in:
                written[at] = segment.tokens[origin].text
                continue
            text = _SPELLINGS.get(word, written[at])
            if word not in verbatim:
                text = _APOSTROPHE.sub("’", text) if self.curly else text
            elif text not in given and has_capital(text[1:]):
                text = word
            if (
                text[-1] == "'" and "{" in segment.signs
            ):  # It would quote the brace in ICU's syntax.
                text = text[:-1] + "’" if words[at + 1 : at + 2] == [TEXT] else text
            written[at] = text if word in verbatim and ";" in word else text.translate(escapes)
        return written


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


def _is_caption(tag: Tag, segment: Segment, casing: Truecaser) -> bool:
    """Whether the tag opens before a common word with a capital, as in *Click <b>Save</b>*."""
    if tag.role is not Role.OPEN or not 0 < tag.at < len(segment.tokens):
        return False
    word = segment.tokens[tag.at].text
    return word.istitle() and casing.usual(word).islower()


def _gap(usual: str, pair: Sequence[str], origins: Sequence[int], segment: Segment) -> str:
    """The source's own gap stays around an entity or a dash, and within `%dkB` or `a>=b`."""
    tokens = segment.tokens
    left, right = (tokens[origin] if origin >= 0 else None for origin in origins)
    if right and _keeps_gaps(right, pair[1]) and origins[1]:
        return right.gap[:1]
    if left and _keeps_gaps(left, pair[0]) and origins[0] + 1 < len(tokens):
        return tokens[origins[0] + 1].gap[:1]
    if left and right and origins[1] == origins[0] + 1 and [left.text, right.text] == list(pair):
        is_code = all(token.stand_in or _is_code(token.text) for token in (left, right))
        return "" if is_code and not right.gap else usual
    # Two placeholders must not run into one, nor `$name` into a word.
    edges = pair[0][-1:] + pair[1][:1]
    runs_on = (left and left.stand_in) or (right and right.stand_in)
    return " " if runs_on and not usual and edges.isascii() and _is_name(edges) else usual


def _keeps_gaps(token: Token, written: str) -> bool:
    return token.stand_in not in (None, *STAND_INS) or token.text == written == "-"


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

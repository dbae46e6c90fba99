"""From the words of a translation to ordinary text, with all that was set aside put back."""

import re
import unicodedata
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, field

from treeway.raw.asides import STAND_INS, TEXT, Role
from treeway.raw.casing import Capitals, Shape, Truecaser, has_capital
from treeway.raw.linking import relinked
from treeway.raw.scripts import capitalised
from treeway.raw.segments import HYPHEN, SPACE, Segment, Tag, Token
from treeway.raw.spacing import Spacing
from treeway.raw.tags import placed
from treeway.raw.tidying import placeholders_in, tidied

_APOSTROPHE = re.compile(r"(?<=\w)'|'(?=\w)")
_SPELLINGS = {HYPHEN: "-", SPACE: " "}
_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", "%": "%%", "{": "", "}": "", "*": ""}
"""A sign that a translation brings in must not be taken for markup or for a placeholder."""
_SYMBOLS = "*_\\#@^~"


@dataclass(frozen=True)
class Writing:
    """How the target language is written."""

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
        """A method, since models of format 1 do it differently."""
        return tidied(words, origins, segment)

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
        kept = {}
        for at, tidy in enumerate(self.tidied(words, origins, segment)):
            if at in held or words[at] in verbatim:
                kept[at] = words[at]
            elif tidy not in barred and words[at] not in standing.values():
                kept[at] = tidy
        return list(kept.values()), [origins[at] for at in kept]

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
            if text[-1] == "'" and "{" in segment.signs and TEXT in words[at + 1 : at + 2]:
                text = text[:-1] + "’"  # In ICU's syntax, ' would quote the brace.
            written[at] = text if word in verbatim and ";" in word else text.translate(escapes)
        return written


def _is_caption(tag: Tag, segment: Segment, casing: Truecaser) -> bool:
    """Whether the tag opens before a common word with a capital, as in *Click <b>Save</b>*."""
    if tag.role is not Role.OPEN or not 0 < tag.at < len(segment.tokens):
        return False
    word = segment.tokens[tag.at].text
    return word.istitle() and casing.usual(word).islower()


def _gap(usual: str, pair: Sequence[str], origins: Sequence[int], segment: Segment) -> str:
    """The source's own gap stays around an entity or a dash, and within `%dkB`, `a>=b` or `?!`."""
    tokens = segment.tokens
    left, right = (tokens[origin] if origin >= 0 else None for origin in origins)
    if right and _keeps_gaps(right, pair[1]) and origins[1]:
        return right.gap[:1]
    if left and _keeps_gaps(left, pair[0]) and origins[0] + 1 < len(tokens):
        return tokens[origins[0] + 1].gap[:1]
    if left and right and origins[1] == origins[0] + 1 and [left.text, right.text] == list(pair):
        is_code = all(token.stand_in or _is_code(token.text) for token in (left, right))
        is_outcry = {left.text, right.text} <= {"!", "?"}
        return "" if (is_code or is_outcry) and not right.gap else usual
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

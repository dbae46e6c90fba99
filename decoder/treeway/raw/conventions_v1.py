"""Raw text as models of format 1 know it: Moses's tokens, and a capital on every sentence.

sacremoses only says where the cuts are. It sees a stand-in of the same length, in which whatever
must stay whole looks like a plain word, and the tokens are then sliced from the real text.
"""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

from treeway.raw.casing import Capitals, Shape, Truecaser, Words, has_capital, sentence_starts
from treeway.raw.conventions import Conventions
from treeway.raw.scripts import capitalised, lower
from treeway.raw.segments import Segment
from treeway.raw.writing import Writing

# Each alternative starts only at the start of a run, which keeps the search linear.
_ADDRESS = re.compile(
    r"""(?<![\w.+@-]) (?:
        (?: [a-z][a-z0-9+.-]{1,15}:// | www\. | [a-z0-9-]+ (?:\.[a-z0-9-]+)* \.[a-z]{2,6}/ )
            (?: [^\s<>"«»“”()\[\]] | \([^\s()]{0,200}\) | \[[^\s\[\]]{0,200}\] )*
            (?<![.,;:!?'’…])
      | [\w.+-]+ @ [\w-]+ (?:\.[\w-]+)+
      | [@\#] [^\W\d] \w*
    )""",
    re.VERBOSE | re.IGNORECASE,
)
_NUMBER = re.compile(
    r"""(?<![\w.,]) [-+−]?
    (?: \d{1,3} (?: [ \u00a0\u202f] \d{3} )+ (?!\d) | \d+ ) (?: [.,:/–-] \d+ )*""",
    re.VERBOSE,
)
_ODD_NAME = re.compile(
    r"&#?\w+;|\b(?:O['’][A-Z]\w+|[A-Z]+&[A-Z]+\b|[A-Z](?:\+\+|#)|[^\W_]+(?:_[^\W_]+)+)"
)
_INNER_APOSTROPHE = re.compile(r"(?<=[^\W\d_])['’](?=[^\W\d_])")
_NEGATION = re.compile(r"(?i)(?<=[a-z])n 't\b")
_UNSEEN = re.compile(r"[\x00-\x1f]")
_CLITIC_LANGUAGES = ("en", "fr", "it")
_JOINERS = "\u00ad\u200c\u200d"


class ConventionsV1(Conventions):
    def is_literal(self, word: str) -> bool:
        return is_literal(word)


class WritingV1(Writing):
    def tidied(self, words: Sequence[str], origins: Sequence[int], segment: Segment) -> list[str]:
        return list(words) if segment.is_given else super().tidied(words, origins, segment)


class TruecaserV1(Truecaser):
    """It undoes the capitals of a sentence's start, and of a line whose words all have one."""

    def __init__(self, forms: Sequence[str], language: str) -> None:
        super().__init__(forms, language)
        self._usual = {lower(form, ""): form for form in reversed(forms)}

    def usual(self, word: str) -> str:
        return self._usual.get(lower(word, ""), word)

    def truecase(self, words: Words) -> tuple[str, ...]:
        initials = [word[0] for word in words if word[0].isalpha()]
        throughout = self._caseless or (len(initials) > 2 and all(map(str.isupper, initials)))
        starts = set(sentence_starts(words))
        return tuple(
            self.usual(word)
            if (throughout or at in starts) and has_capital(word) and not is_literal(word)
            else word
            for at, word in enumerate(words)
        )


class CapitalsV1(Capitals):
    def cased(
        self, words: Words, origins: Sequence[int], source: Words, casing: Truecaser
    ) -> list[str]:
        written = list(words)
        for at in sentence_starts(words) if self.first[Shape.CAPITAL] else ():
            if not has_capital(words[at]) and not is_literal(words[at]):
                written[at] = capitalised(words[at], self.language)
        return written


def is_literal(word: str) -> bool:
    """Whether the word is a number, a URL, an e-mail address, a @handle or a #tag."""
    return bool(_NUMBER.fullmatch(word) or _ADDRESS.fullmatch(word))


def tokenise(line: str, language: str) -> list[str]:
    """Never inside a number, an address or a letter. In a word such as *l’eau*, ’ becomes '."""
    line, stand_in = _disguised(line, language)
    pieces = _moses(language).tokenize(stand_in, escape=False, return_str=True)
    if language == "en":  # Parsers and treebanks have "do n't" where Moses has "don 't".
        pieces = _NEGATION.sub(lambda found: " " + found[0].replace(" ", ""), pieces)
    return [line[start:end] for start, end in _spans(pieces.split(), stand_in)]


def _disguised(line: str, language: str) -> tuple[str, str]:
    """The line with plain apostrophes, and its stand-in."""
    # sacremoses drops control characters, and uses the letters DOT as a marker of its own.
    stand_in = _UNSEEN.sub(" ", line).replace("DOT", "XXX")
    for pattern, filler in ((_ADDRESS, "X"), (_ODD_NAME, "X"), (_NUMBER, "0")):
        stand_in = _covered(stand_in, pattern, filler)
    inner = {found.start() for found in _INNER_APOSTROPHE.finditer(stand_in)}
    if inner:
        line = "".join("'" if at in inner else letter for at, letter in enumerate(line))
    return line, _INNER_APOSTROPHE.sub("'" if language in _CLITIC_LANGUAGES else "x", stand_in)


def _covered(text: str, pattern: re.Pattern[str], filler: str) -> str:
    return pattern.sub(lambda found: filler * len(found[0]), text)


def _spans(pieces: list[str], text: str) -> Iterator[tuple[int, int]]:
    """Where the pieces stand. An accent, a joiner or an emoji's tone stays with its letter."""
    first = end = 0
    for piece in pieces:
        start = text.index(piece, end)
        if not end:
            first = start
        elif start > end or not _holds_on(text[end - 1], piece[0]):
            yield first, end
            first = start
        end = start + len(piece)
    if end:
        yield first, end


def _holds_on(last: str, following: str) -> bool:
    if last in _JOINERS or following in _JOINERS or "🏻" <= following <= "🏿":
        return True
    return _is_accent(following) or (_is_accent(last) and following.isalpha())


def _is_accent(letter: str) -> bool:
    return unicodedata.category(letter).startswith("M")


@cache
def _moses(language: str) -> Any:
    from sacremoses import MosesTokenizer  # It takes half a second to import.

    return MosesTokenizer(language)

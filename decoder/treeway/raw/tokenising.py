"""Cuts ordinary text into tokens, as Moses does, but never inside a number, address or letter.

sacremoses only says where the cuts are. It sees a stand-in of the same length, in which whatever
must stay whole looks like a plain word, and the tokens are then sliced from the real text.
"""

import re
import unicodedata
from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

from treeway.errors import TreewayError
from treeway.progress import notice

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


class Token(NamedTuple):
    text: str
    gap: str
    """What stood between the token before and this one."""


def check_language(language: str) -> None:
    from sacremoses.corpus import NonbreakingPrefixes

    if not re.fullmatch("[a-z]{2,3}", language):
        raise TreewayError(f"--raw takes language codes such as en or fr, not {language!r}")
    if language not in NonbreakingPrefixes().available_langs:
        notice(f"the tokeniser knows no abbreviations for {language!r}, and uses those of English")


def is_literal(word: str) -> bool:
    """Whether the word is a number, a URL, an e-mail address, a @handle or a #tag."""
    return bool(_NUMBER.fullmatch(word) or _ADDRESS.fullmatch(word))


def tokenise(line: str, language: str) -> list[Token]:
    """Gaps and texts together spell the line, but that ’ in a word such as *l’eau* becomes '."""
    line, stand_in = _disguised(line, language)
    pieces = _moses(language).tokenize(stand_in, escape=False, return_str=True)
    if language == "en":  # Parsers and treebanks have "do n't" where Moses has "don 't".
        pieces = _NEGATION.sub(lambda found: " " + found[0].replace(" ", ""), pieces)
    tokens, previous = [], 0
    for start, end in _spans(pieces.split(), stand_in):
        tokens.append(Token(line[start:end], line[previous:start]))
        previous = end
    return tokens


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

"""What differs between scripts: spaces between words, and the way from capitals and back."""

import unicodedata
from functools import cache
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import regex

UNSPACED = r"[\p{Han}\p{Hiragana}\p{Katakana}\p{Yi}\p{Line_Break=Complex_Context}ーｰﾞﾟ]"
"""The letters of scripts that put no space between words, as a class of `regex`."""
WIDE_MARKS = r"[\u3001-\u3004\u3008-\u3020\u30fb\uff01-\uff0f\uff1a-\uff20\uff5b-\uff65]"
"""Their punctuation, which brings its own room."""

_DOTTED_I = ("tr", "az", "crh", "gag")
_ACUTE = "\u0301"


@cache
def compiled(pattern: str) -> "regex.Pattern[str]":
    """On first use, since only models of ordinary text need these. Blanks in them mean nothing."""
    import regex

    return regex.compile(pattern, regex.VERBOSE | regex.V1)


def is_unspaced(letter: str) -> bool:
    return letter >= "\u0e00" and compiled(UNSPACED).match(letter) is not None


def is_wide_mark(word: str) -> bool:
    return word >= "\u3001" and compiled(WIDE_MARKS).match(word) is not None


def lower(word: str, language: str) -> str:
    return (word.replace("I", "ı") if language in _DOTTED_I else word).replace("İ", "i").lower()


def upper(word: str, language: str) -> str:
    if language == "el":  # Greek capitals carry no stress mark.
        word = unicodedata.normalize("NFD", word).replace(_ACUTE, "")
    word = word.replace("i", "İ") if language in _DOTTED_I else word
    return unicodedata.normalize("NFC", word.upper())


def capitalised(word: str, language: str) -> str:
    if language == "nl" and word.startswith("ij"):
        return "IJ" + word[2:]
    return ("İ" if word[0] == "i" and language in _DOTTED_I else word[0].title()) + word[1:]


def folded(word: str, language: str) -> str:
    """All that is left of a word in capitals: *ß* is *ss*, and Greek and French lose accents."""
    word = lower(word, language).casefold()
    if language in ("el", "fr") and not word.isascii():
        letters = unicodedata.normalize("NFD", word)
        return "".join(letter for letter in letters if not unicodedata.combining(letter))
    return word

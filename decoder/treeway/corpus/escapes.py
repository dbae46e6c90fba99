"""Moses's escapes: `l&apos;` for `l'`.

Text is never changed on reading, so a model's words are spelt as its corpus has them. Moses's
files always have escapes, and each word is respelt where it passes between the two.
"""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from treeway.corpus.arrays import looked_up
from treeway.corpus.text import Text
from treeway.corpus.vocabulary import Vocabulary

_ENTITIES = {"&": "&amp;", "|": "&#124;", "<": "&lt;", ">": "&gt;", "[": "&#91;", "]": "&#93;"}
_ENTITIES |= {"'": "&apos;", '"': "&quot;"}
_OF_MOSES = re.compile("|".join(_ENTITIES.values()))
# Moses has no blanks in words, so these four are Treeway's own.
_ENTITIES |= {blank: f"&#{ord(blank)};" for blank in " \t\n\r"}
_ESCAPES = str.maketrans(_ENTITIES)
_SIGNS = {entity: sign for sign, entity in _ENTITIES.items()}
_SIGNS |= {"&bar;": "|", "&bra;": "[", "&ket;": "]"}  # Older Moses wrote these.
_ENTITY = re.compile("|".join(_SIGNS))
_SIGN = re.compile(r"""[&|<>\[\]'"]""")


def escape(word: str) -> str:
    return word.translate(_ESCAPES)


def unescape(text: str) -> str:
    return _ENTITY.sub(lambda found: _SIGNS[found[0]], text) if "&" in text else text


def other_spelling(word: str) -> str | None:
    """What to look for where the word is unknown. Most words have none."""
    if not _SIGN.search(word):
        return None
    return plain if (plain := unescape(word)) != word else escape(word)


def has_escapes(words: Iterable[str]) -> bool:
    """Whether more of these distinct words have only escapes than have a bare sign."""
    signed = list(filter(_SIGN.search, words))
    bare = sum(_SIGN.search(_OF_MOSES.sub("", word)) is not None for word in signed)
    return 2 * bare < len(signed)


def to_moses(vocabulary: Vocabulary) -> dict[str, str]:
    """Each word as Moses's files have it: escaped once, whether or not it was before."""
    meaning = unescape if has_escapes(vocabulary) else str
    return {word: escape(meaning(word)) for word in vocabulary}


def as_moses(text: Text) -> Text:
    vocabulary = Vocabulary()
    ids = np.fromiter(map(vocabulary.add, to_moses(text.vocabulary).values()), np.int32)
    return replace(text, vocabulary=vocabulary, ids=looked_up(ids, text.ids))


class FromMoses:
    """Spells the words of Moses's files as those of a vocabulary are spelt."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        self._escaped = frozenset(vocabulary) if has_escapes(vocabulary) else None

    def __call__(self, word: str) -> str:
        if self._escaped is None:
            return unescape(word)
        # A stray bare sign in escaped text, or a table that was escaped twice, still matches.
        plain = unescape(word)
        return plain if word not in self._escaped and plain in self._escaped else word

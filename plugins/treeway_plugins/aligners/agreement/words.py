"""What the aligner knows of one language's words before it has linked any.

A word has a form at each level of the lexicon, a signature of its spelling, and a class in each of
three classings: by its ending, by its frequency and by its length. A frequent word is an ending of
its own. The forms of all levels share one numbering, in which each level ends with a number for
its unknown forms. The classes of all classings share one too.
"""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from treeway import Text
from treeway_plugins.aligners.grid import Words, word_forms
from treeway_plugins.arrays import Doubles, Floats, Ids, Offsets, State, offsets_of

Signatures = NDArray[np.uint64]

LETTERS = (3, 4, 6, None)
"""From the bottom up, how many of a word's first letters each level sees."""
SIGNATURE_BITS = 128
ENDINGS, FREQUENCIES, LENGTHS = 400, 24, 17
CLASSES = offsets_of(np.array([ENDINGS, FREQUENCIES, LENGTHS]))
"""Where each classing's numbers start. The first ending stands for all that are too rare."""

_ENDING = -2
"""The last two letters, as `word_forms` takes them."""
_FREQUENT_SHARE, _MOST_FREQUENT_WORDS = 1e-3, 150


@dataclass(frozen=True, eq=False)
class Language:
    """`forms`, `signatures` and `classes` have a row for each word of the training text.

    `levels` says where each level's forms start, and `rarities` has the inverse of each form's
    relative frequency. `endings` has the class of each ending, for the words that training did
    not see.
    """

    levels: Offsets
    rarities: Floats
    endings: Ids
    forms: Ids
    signatures: Signatures
    classes: Ids

    @classmethod
    def of(cls, text: Text, fold_case: bool) -> Self:
        spellings, words = word_forms(text, fold_case)
        tokens = np.bincount(words, text.word_counts(), len(spellings)).astype(np.float64)

        def cut(letters: int | None) -> Ids:
            """Each word's form with so many first letters, or last if that is negative."""
            forms = np.zeros(len(spellings), np.int32)
            forms[words] = word_forms(text, fold_case, letters)[1]
            return forms

        forms = np.stack([cut(letters) for letters in LETTERS], axis=1)
        levels = offsets_of(forms.max(axis=0) + 2)
        forms += levels[:-1].astype(np.int32)
        counts = np.bincount(forms.ravel(), tokens.repeat(len(LETTERS)), levels[-1])
        rarities = np.where(counts, len(text.ids) / np.maximum(counts, 1), 0).astype(np.float32)

        endings, own = _ending_classes(cut(_ENDING), tokens)
        classes = _classes(spellings, own, tokens)
        return cls(levels, rarities, endings, forms, _signatures(spellings), classes)

    def state(self) -> State:
        return dict(vars(self))

    def describe(self, text: Text, fold_case: bool) -> tuple[Ids, Signatures, Ids]:
        """The forms, the signature and the classes of each token."""
        words = Words.of(text, fold_case)
        forms = self.forms.take(words.ids, axis=0, mode="clip")
        signatures = self.signatures.take(words.ids, axis=0, mode="clip")
        classes = self.classes.take(words.ids, axis=0, mode="clip")
        if len(new := np.flatnonzero(words.ids >= len(self.forms))):

            def cut(letters: int | None) -> Ids:
                return word_forms(text, fold_case, letters)[1][text.ids[new]]

            spellings = [words.forms[n] for n in words.ids[new].tolist()]
            found = np.stack([cut(letters) for letters in LETTERS], axis=1) + self.levels[:-1]
            forms[new] = np.minimum(found, self.levels[1:] - 1)
            signatures[new] = _signatures(spellings)
            endings = self.endings.take(cut(_ENDING), mode="clip")
            classes[new] = _classes(spellings, endings, np.ones(len(new)))
        return forms, signatures, classes


def _ending_classes(ending: Ids, tokens: Doubles) -> tuple[Ids, Ids]:
    """The class of each ending and of each word, given each word's `ending` and its count.

    After class 0 come the frequent words, and then the endings that are commonest in the others.
    """
    frequent = np.argsort(-tokens, kind="stable")[:_MOST_FREQUENT_WORDS]
    frequent = frequent[tokens[frequent] >= _FREQUENT_SHARE * tokens.sum()]
    others = tokens.copy()
    others[frequent] = 0
    common = np.argsort(-np.bincount(ending, others), kind="stable")
    common = common[: ENDINGS - 1 - len(frequent)]
    of_endings = np.zeros(ending.max() + 2, np.int32)
    of_endings[common] = 1 + len(frequent) + np.arange(len(common))
    of_words = of_endings[ending]
    of_words[frequent] = 1 + np.arange(len(frequent))
    return of_endings, of_words


def _classes(spellings: list[str], endings: Ids, tokens: Doubles) -> Ids:
    frequencies = np.minimum(np.frexp(np.maximum(tokens, 1))[1] - 1, FREQUENCIES - 1)
    lengths = np.fromiter(map(_length_class, spellings), np.int32)
    return (np.stack([endings, frequencies, lengths], axis=1) + CLASSES[:-1]).astype(np.int32)


def _length_class(word: str) -> int:
    """Numbers and punctuation have the last two classes, whatever their length."""
    if word[:1].isalpha():
        return min(len(word), LENGTHS - 3)
    return LENGTHS - 1 - word[:1].isdigit()


def _signatures(spellings: Iterable[str]) -> Signatures:
    """A bit for each pair of neighbouring letters, and for the first and the last letter."""
    words = [f" {without_accents(word)}" for word in spellings]
    letters = np.frombuffer("".join([*words, " "]).encode("utf-32-le", "replace"), "<u4")
    hashes = (letters[:-1] * np.uint32(0x9E3779B1) ^ letters[1:]) * np.uint32(0x85EBCA6B)
    bits = (hashes >> 25).astype(np.uint64)
    halves = [np.where(bits // 64 == half, np.uint64(1) << bits % 64, 0) for half in (0, 1)]
    starts = offsets_of(np.fromiter(map(len, words), np.int64))[:-1]
    return np.asarray(np.bitwise_or.reduceat(np.stack(halves, axis=1), starts))


def without_accents(word: str) -> str:
    if word.isascii():
        return word
    return "".join(c for c in unicodedata.normalize("NFD", word) if not unicodedata.combining(c))

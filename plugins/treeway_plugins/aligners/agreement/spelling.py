"""How much more likely two words are to translate each other for looking alike."""

import unicodedata
from collections.abc import Iterable
from itertools import pairwise
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from treeway_plugins.aligners.arrays import Floats
from treeway_plugins.aligners.grid import Grid
from treeway_plugins.aligners.words import Words

Signatures = NDArray[np.uint64]

_BITS = 64
_BY_CHANCE = 0.15
"""The likeness that unrelated words often reach."""
_WEIGHT = 6.0


def signatures(forms: Iterable[str]) -> Signatures:
    return np.fromiter(map(_signature, forms), np.uint64)


def spelling_odds(grid: Grid, known_source: Signatures, known_target: Signatures) -> Floats:
    """For each cell, from 1 up: it grows with Dice's coefficient of the words' letter pairs.

    The signatures of the words known from training are given, to save making them again.
    """
    source, target = _of_tokens(grid.source, known_source), _of_tokens(grid.target, known_target)
    shared = np.bitwise_count(grid.from_source(source) & grid.from_target(target))
    sizes = grid.from_source(np.bitwise_count(source)) + grid.from_target(np.bitwise_count(target))
    likeness = np.float32(2) * shared / (sizes + 1)  # The 1 discounts very short words.
    return np.asarray(np.exp(_WEIGHT * np.maximum(likeness - _BY_CHANCE, 0)), np.float32)


def _of_tokens(words: Words, known: Signatures) -> Signatures:
    found = known.take(words.ids, mode="clip")
    unknown = words.ids >= len(known)
    found[unknown] = signatures(words.forms[n] for n in words.ids[unknown].tolist())
    return found


def _signature(word: str) -> int:
    """A bit for each pair of neighbouring letters, without accents, and for the first letter."""
    letters = [c for c in unicodedata.normalize("NFD", word) if not unicodedata.combining(c)]
    pairs = ((a + b).encode(errors="replace") for a, b in pairwise([" ", *letters]))
    return sum({1 << crc32(pair) % _BITS for pair in pairs})

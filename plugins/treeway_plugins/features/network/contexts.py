"""What the network sees when it predicts a target word.

Each target word has an *affiliation*: the source word that it is linked to, or else that of the
next word. A context is a few groups of slots, and a slot is a bag of three embedding rows.
"""

from collections.abc import Iterable
from typing import Any
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from treeway_plugins.features.network.contexts_kernel import FIRST_JUMP, NOTHING, SHARED_ROWS

Array = NDArray[Any]

MAX_WORDS = 32_000
"""On each side. Rarer words are known by their endings alone."""
ENDINGS = 1024
FIRST_SOURCE_ROW = SHARED_ROWS

CENTRE = 3
"""The slot of the affiliation itself."""
SLOTS = {"source": 11, "left": 3, "right": 3, "family": 3}
VIEWS = {
    "word": ("source",),
    "left": ("source", "left"),
    "right": ("source", "right"),
    "around": ("source", "left", "right", "family"),
}
"""The one network learns to predict a word from each of these sets of groups."""
UNSEEN_SIDE = {"left": "right", "right": "left"}
"""These views also predict the jump to the nearest word on that side."""


def word_rows(words: Iterable[str], ids: Array, first_row: int) -> Array:
    """For each word of a vocabulary, its own embedding row and that of its ending."""
    endings = np.array([first_row + ending_of(word) for word in words], np.int32)
    ranks = np.argsort(np.argsort(-counts_of(ids, len(endings)), kind="stable"))
    own = np.where(ranks < MAX_WORDS, first_row + ENDINGS + ranks, NOTHING)
    return np.column_stack([own, endings]).astype(np.int32)


def counts_of(ids: Array, size: int) -> Array:
    """As `np.bincount`, which would copy a whole corpus."""
    np.add.at(counts := np.zeros(size, np.int64), ids, 1)
    return counts


def ending_of(word: str) -> int:
    return crc32(word[-2:].encode(errors="replace")) % ENDINGS


def jumps(side: Array) -> Array:
    """From each word's affiliation to that of its neighbour in this group; negative at the edge."""
    return side[:, 0, 2] - FIRST_JUMP

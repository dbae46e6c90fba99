"""What the network sees when it predicts a target word.

Each target word has an *affiliation*: the source word that it is linked to, or else that of the
next word. A context is a few groups of slots, and a slot is a bag of three embedding rows.
"""

from zlib import crc32

import numpy as np

import treeway
from treeway_plugins.arrays import Array
from treeway_plugins.features.network.contexts_kernel import FIRST_JUMP, NOTHING, SHARED_ROWS

MAX_WORDS = 32_000
"""So many words of each language have a row. Rarer ones are known by their endings alone."""
ENDINGS = 1024
FIRST_SOURCE_ROW = SHARED_ROWS
"""The embeddings are those of jumps and labels, then the source's, then the target's."""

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


def word_rows(text: treeway.Text, first_row: int) -> Array:
    """For each word of the text's vocabulary, its own embedding row and that of its ending."""
    endings = np.array([first_row + ending_of(word) for word in text.vocabulary], np.int32)
    ranks = np.argsort(np.argsort(-text.word_counts(), kind="stable"))
    own = np.where(ranks < MAX_WORDS, first_row + ENDINGS + ranks, NOTHING)
    return np.column_stack([own, endings]).astype(np.int32)


def ending_of(word: str) -> int:
    return crc32(word[-2:].encode(errors="replace")) % ENDINGS


def jumps(side: Array) -> Array:
    """From each word's affiliation to that of its neighbour in this group; negative at the edge."""
    return side[:, 0, 2] - FIRST_JUMP

"""What the network sees when it predicts a target word.

Each target word has an *affiliation*: the source word that it is linked to, or else that of the
next word. A context is a few groups of slots, and a slot is a bag of three embedding rows.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

MAX_WORDS = 32_000
"""On each side. Rarer words are known by their endings alone."""
ENDINGS, LABELS, FARTHEST = 1024, 512, 6
JUMPS = 2 * FARTHEST + 1
NOTHING, EDGE, FIRST_JUMP = 0, 1, 2
FIRST_LABEL = FIRST_JUMP + JUMPS
SHARED_ROWS = FIRST_LABEL + LABELS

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


def word_rows(words: Iterable[str], ids: Array, first_row: int) -> Array:
    """For each word of a vocabulary, its own embedding row and that of its ending."""
    endings = np.array([first_row + ending_of(word) for word in words], np.int32)
    ranks = np.argsort(np.argsort(-np.bincount(ids, minlength=len(endings)), kind="stable"))
    own = np.where(ranks < MAX_WORDS, first_row + ENDINGS + ranks, NOTHING)
    return np.column_stack([own, endings]).astype(np.int32)


def ending_of(word: str) -> int:
    return crc32(word[-2:].encode(errors="replace")) % ENDINGS


@dataclass(frozen=True, eq=False)
class SourceSide:
    """Sentences end to end: the two rows of each word, and each one's relatives as tokens."""

    words: Array
    offsets: Array
    heads: Array
    tags: Array
    relations: Array

    def family(self) -> Array:
        """Each token's head, its first dependent and its last; -1 for none."""
        starts = np.repeat(self.offsets[:-1], np.diff(self.offsets))
        family = np.full((len(starts) + 1, 3), -1)
        dependents = np.flatnonzero(self.heads >= 0)
        heads = family[dependents, 0] = (self.heads + starts)[dependents]
        family[heads[::-1], 1], family[heads, 2] = dependents[::-1], dependents
        return family

    def slots(self) -> Array:
        """Three words on either side with their tags; then relatives, with their relations."""
        family = self.family()
        tagged = _bags(self.words, FIRST_LABEL + self.tags % LABELS)
        related = _bags(self.words, FIRST_LABEL + self.relations % LABELS)
        relatives = related[np.column_stack([family, family[family[:, 0], 0]])[:-1]]
        # The head comes with the word's own relation, and the head's head with the head's.
        relatives[:, 3, 2], relatives[:, 0, 2] = relatives[:, 0, 2], related[:-1, 2]
        return np.hstack([tagged[_neighbours(self.offsets, range(-3, 4))], relatives])


@dataclass(frozen=True, eq=False)
class TargetSide:
    """Translations end to end. `affiliations` are tokens of a `SourceSide`."""

    words: Array
    offsets: Array
    affiliations: Array

    def neighbours(self, side: int) -> Array:
        """The three words on the left (-1) or right (1), each with the jump to its affiliation."""
        tokens = _neighbours(self.offsets, (side, 2 * side, 3 * side))
        bags = _bags(self.words, self.affiliations)[tokens]
        bags[:, :, 2] = np.where(tokens < 0, NOTHING, FIRST_JUMP + self._jumps(tokens))
        return bags

    def jumps(self, side: int) -> Array:
        """From each word's affiliation to that of its neighbour on one side; -1 at the edge."""
        tokens = _neighbours(self.offsets, (side,))
        return np.where(tokens < 0, -1, self._jumps(tokens))[:, 0]

    def family(self, source: SourceSide, shared: bool) -> Array:
        """The last word that translates the affiliation's head, first dependent and last dependent.

        With `shared`, all the translations are of the one source sentence.
        """
        size, family = len(source.words) + 1, source.family()[self.affiliations]
        copies = np.repeat(np.arange(len(self.offsets) - 1), np.diff(self.offsets)) * shared
        last = np.full((copies.max(initial=0) + 1, size), -1)
        last[copies, self.affiliations] = np.arange(len(self.affiliations))
        tokens = last[copies[:, None], family]
        bags = _bags(self.words, self.affiliations)[tokens]
        labels = FIRST_LABEL + source.relations % LABELS
        bags[:, :, 2] = np.where(family < 0, NOTHING, labels[family])
        return bags

    def _jumps(self, tokens: Array) -> Array:
        distances = self.affiliations[tokens] - self.affiliations[:, None]
        jumps: Array = distances.clip(-FARTHEST, FARTHEST) + FARTHEST
        return jumps


def affiliations_of(linked: Array, offsets: Array, fallbacks: Array) -> Array:
    """Fill the -1s of `linked` from the next word, the word before, or the sentence's fallback."""
    tokens, lengths = np.arange(len(linked)), np.diff(offsets)
    following = np.minimum.accumulate(np.where(linked >= 0, tokens, len(tokens))[::-1])[::-1]
    preceding = np.maximum.accumulate(np.where(linked >= 0, tokens, -1))
    donors = np.where(following < np.repeat(offsets[1:], lengths), following, preceding)
    inside = donors >= np.repeat(offsets[:-1], lengths)
    return np.where(inside, linked[donors], np.repeat(fallbacks, lengths))


def _neighbours(offsets: Array, shifts: Iterable[int]) -> Array:
    """The tokens at these distances from each token; -1 outside its sentence."""
    lengths = np.diff(offsets)
    tokens = np.arange(offsets[-1])[:, None] + np.array(list(shifts))
    starts, ends = (np.repeat(edges, lengths)[:, None] for edges in (offsets[:-1], offsets[1:]))
    return np.where((starts <= tokens) & (tokens < ends), tokens, -1)


def _bags(words: Array, labels: Array) -> Array:
    """A bag for each token, and a last one for the token -1."""
    bags = np.zeros((len(words) + 1, 3), np.int32)
    bags[:-1, :2], bags[:-1, 2], bags[-1, 0] = words, labels, EDGE
    return bags

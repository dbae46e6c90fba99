"""The lexicon, in levels: spelling, then how often words' beginnings and words were linked.

The lexicon gives odds: t(f | e) over the frequency of f, so that 1 means no evidence. Each level
is a Dirichlet posterior whose prior is the level below, with `strength` for its mass:

    odds(f | e) = (links(e, f) / frequency(f) + strength * below(f | e)) / (links(e) + strength)

So a frequent word speaks for itself, and a rare or unknown one borrows from those that begin like
it. Both directions read the same counts.
"""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import Self
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from treeway import Arrays
from treeway_plugins.aligners import grid_kernel
from treeway_plugins.aligners.arrays import Doubles, Floats, Ids, State
from treeway_plugins.aligners.grid import Grid, Words
from treeway_plugins.aligners.lexicon import WordPairs, meetings

Signatures = NDArray[np.uint64]

_BITS = 64
_BY_CHANCE = 0.15
"""The likeness that unrelated words often reach."""
_WEIGHT = 6.0


@dataclass(frozen=True, eq=False)
class Level:
    """`links` has a count for each of `pairs`.

    `source` and `target` have a row for each word: its links, and the inverse of its frequency.
    All three end with zeros, for whatever they do not list.
    """

    pairs: WordPairs
    links: Floats
    source: Floats
    target: Floats

    @classmethod
    def start(cls, grid: Grid) -> Self:
        """The level after an iteration in which every link was as likely as any other."""
        agreed = 1 / (grid.source.lengths * grid.target.lengths)
        words, links = meetings(grid, agreed.astype(np.float32))
        pairs = WordPairs.of(words)
        source = _with_totals(_rarities(grid.source), pairs.source, links)
        target = _with_totals(_rarities(grid.target), pairs.target, links)
        return cls(pairs, np.append(links, np.float32(0)), source, target)

    @classmethod
    def from_state(cls, state: Arrays) -> Self:
        pairs = WordPairs(state["words"], state["starts"])
        return cls(pairs, state["links"], state["source"], state["target"])

    def state(self) -> State:
        counts: State = {"links": self.links, "source": self.source, "target": self.target}
        return {"words": self.pairs.words, "starts": self.pairs.starts, **counts}

    def refine(
        self, grid: Grid, entries: Ids, strength: float, forward: Floats, reverse: Floats
    ) -> None:
        """Turn each cell's odds at the level below into those at this one, in place."""
        grid_kernel.refine(
            self.links.take(entries),
            self.source.take(grid.source.ids, axis=0, mode="clip"),
            grid.source.offsets,
            self.target.take(grid.target.ids, axis=0, mode="clip"),
            grid.target.offsets,
            strength,
            forward,
            reverse,
        )

    def updated(self, counts: Doubles, least: float) -> "Level":
        """The M step. Entries with a count under `least` are dropped."""
        links = counts[:-1].astype(np.float32)
        source = _with_totals(self.source[:, 1], self.pairs.source, links)
        target = _with_totals(self.target[:, 1], self.pairs.target, links)
        keep = links >= least
        return Level(self.pairs.where(keep), np.append(links[keep], np.float32(0)), source, target)


def _rarities(words: Words) -> Floats:
    tokens = np.bincount(words.ids, minlength=len(words.forms) + 1)
    return np.where(tokens, len(words.ids) / np.maximum(tokens, 1), 0).astype(np.float32)


def _with_totals(rarities: Floats, words: Ids, links: Floats) -> Floats:
    totals = np.bincount(words, links, len(rarities))
    return np.stack([totals, rarities], axis=1, dtype=np.float32)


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

"""The E step of an aligner that was saved in format version 1, which keeps its links to the bit.

Its lexicon has three levels over spelling, in the formula of `lexicon.py`, and no word classes.
Each of its 100 most frequent words has jumps of its own, and its HMMs have no beam.
"""

from itertools import pairwise
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from treeway import Arrays, Corpus
from treeway_plugins.aligners.agreement.expectation import Expectation
from treeway_plugins.aligners.agreement.words import without_accents
from treeway_plugins.aligners.forward_backward import forward_backward
from treeway_plugins.aligners.grid import Grid, Words
from treeway_plugins.aligners.lexicon import WordPairs
from treeway_plugins.arrays import Floats, part

_LEVELS = {"three": (3, 3.0), "five": (5, 10.0), "word": (None, 30.0)}
"""For each level, the letters that it sees of a word and the strength of its prior."""
_LEAST_ODDS = np.float32(1e-7)
_NULL_ODDS = 0.18


def wrote(state: Arrays) -> bool:
    """Whether this is the state of such an aligner."""
    return "five.links" in state


def expect(shard: Corpus, state: Arrays) -> Expectation:
    fold_case = bool(state["fold_case"])
    grid = Grid.of(shard, fold_case)
    forward = reverse = _spelling_odds(grid, state)
    for name, (letters, strength) in _LEVELS.items():
        level, cut = part(name, state), Grid.of(shard, fold_case, letters)
        links = level["links"].take(WordPairs(level["words"], level["starts"]).entries(cut))
        source = level["source"].take(cut.source.ids, axis=0, mode="clip").T
        target = level["target"].take(cut.target.ids, axis=0, mode="clip").T
        source_links, source_rarity = map(grid.from_source, source)
        target_links, target_rarity = map(grid.from_target, target)
        forward = (links * target_rarity + strength * forward) / (source_links + strength)
        reverse = (links * source_rarity + strength * reverse) / (target_links + strength)
    odds = forward + _LEAST_ODDS, grid.transpose(reverse + _LEAST_ODDS)
    forward = _posteriors(grid, odds[0], part("forward", state))
    reverse = _posteriors(grid.reverse, odds[1], part("reverse", state))
    return Expectation(grid, *odds, forward, grid.reverse.transpose(reverse), {})


def _posteriors(grid: Grid, odds: Floats, jumps: Arrays) -> Floats:
    null = np.full(len(grid.target.ids), _NULL_ODDS, np.float32)
    contexts = jumps["contexts"].take(grid.source.ids, mode="clip")
    return forward_backward(grid, odds, null, jumps["weights"], contexts).linked


def _spelling_odds(grid: Grid, state: Arrays) -> Floats:
    source = _signatures(grid.source, state["spelling.source"])
    target = _signatures(grid.target, state["spelling.target"])
    shared = np.bitwise_count(grid.from_source(source) & grid.from_target(target))
    sizes = grid.from_source(np.bitwise_count(source)) + grid.from_target(np.bitwise_count(target))
    likeness = np.float32(2) * shared / (sizes + 1)
    return np.asarray(np.exp(6.0 * np.maximum(likeness - 0.15, 0)), np.float32)


def _signatures(words: Words, known: NDArray[np.uint64]) -> NDArray[np.uint64]:
    found = known.take(words.ids, mode="clip")
    for token in np.flatnonzero(words.ids >= len(known)):
        pairs = pairwise(" " + without_accents(words.forms[words.ids[token]]))
        found[token] = sum({1 << crc32((a + b).encode(errors="replace")) % 64 for a, b in pairs})
    return found

"""What each direction learns for itself: its jumps."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from treeway import Arrays
from treeway_plugins.aligners.arrays import Counts, Floats, Ids, State
from treeway_plugins.aligners.forward_backward import (
    START,
    first_weights,
    forward_backward,
    reweighted,
)
from treeway_plugins.aligners.grid import Grid

_NULL_ODDS = 0.18
"""The odds of NULL against a link, where the lexicon has no evidence."""
_WORDS_WITH_OWN_JUMPS = 100
_SMOOTHING = 20.0
_RARE = START + 1
"""The context of a jump from any other word."""


@dataclass(frozen=True, eq=False)
class Jumps:
    """A jump depends on the source word that it leaves (He 2007), if that is a frequent one.

    `contexts` gives each source word its row of `weights`, and ends with that of unknown words.
    """

    contexts: Ids
    weights: Floats

    @classmethod
    def start(cls, grid: Grid) -> Self:
        frequent = np.argsort(-np.bincount(grid.source.ids), kind="stable")[:_WORDS_WITH_OWN_JUMPS]
        contexts = np.full(len(grid.source.forms) + 1, _RARE, np.int32)
        contexts[frequent] = _RARE + 1 + np.arange(len(frequent))
        return cls(contexts, first_weights(contexts.max() + 1))

    def state(self) -> State:
        return {"contexts": self.contexts, "weights": self.weights}

    def expect(self, grid: Grid, odds: Floats) -> tuple[Floats, Counts]:
        """Each cell's posterior under the HMM, and the counts of jumps."""
        null = np.full(len(grid.target.ids), _NULL_ODDS, np.float32)
        contexts = self.contexts.take(grid.source.ids, mode="clip")
        posteriors = forward_backward(grid, odds, null, self.weights, contexts)
        return posteriors.linked, {"taken": posteriors.taken, "offered": posteriors.offered}

    def updated(self, counts: Arrays) -> "Jumps":
        """The M step. Each context's weights are drawn towards those of all words together."""
        taken, offered = counts["taken"], counts["offered"]
        chances = offered / self.weights
        pooled = (taken[_RARE:].sum(axis=0) + first_weights(1)) / (chances[_RARE:].sum(axis=0) + 1)
        taken = taken + _SMOOTHING * pooled / pooled.sum()
        offered = offered + _SMOOTHING * self.weights
        return Jumps(self.contexts, reweighted(self.weights, taken, offered))


def without_jumps(grid: Grid, odds: Floats) -> Floats:
    """Each cell's posterior under Model 1."""
    totals = grid.row_sums(odds) + (_NULL_ODDS * grid.widths).astype(np.float32)
    return np.asarray(odds / grid.from_target(totals))

"""What each direction learns for itself: how it moves through the source.

A jump depends on the source word that it leaves (He 2007). A move, which is a short jump, a far one
or NULL, also depends on the target word that it is for, and on the one before. So an article learns
that it often has no link, and an adjective that it steps back. Words count by their endings.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from treeway import Arrays, TreewayError
from treeway_plugins.aligners.agreement import kernels
from treeway_plugins.aligners.agreement.words import ENDINGS
from treeway_plugins.aligners.counts import Counts
from treeway_plugins.aligners.forward_backward import REACH, first_weights, reweighted
from treeway_plugins.aligners.grid import Grid
from treeway_plugins.arrays import Doubles, Floats, Ids, State

_NULL_MOVE, _FAR_MOVE, _MOVES = 6, 7, 8
"""As `jumps.pxi` numbers them. The short jumps come first."""
_NULL_ODDS = 0.12
"""The odds of NULL against a link, where nothing else is known."""
_SMOOTHING = 8.0
_MOVE_SMOOTHING = 40.0
_MOVE_WEIGHTS = (0.9, 0.5)
"""For the word itself and the one before. The lexicon and the jumps know part of what they tell."""


@dataclass(frozen=True, eq=False)
class Jumps:
    """`weights` has a row for the first jump, and then one for each ending.

    `own` and `after` have the odds of each move to a word with each ending, and to the word after
    it. The last row of `after` is for the first word.
    """

    weights: Floats
    own: Floats
    after: Floats

    @classmethod
    def start(cls) -> Self:
        return cls(first_weights(1 + ENDINGS), *np.ones((2, ENDINGS + 1, _MOVES), np.float32))

    def state(self) -> State:
        return dict(vars(self))

    def expect(
        self, grid: Grid, odds: Floats, source: Ids, target: Ids, *, transposed: bool = False
    ) -> tuple[Floats, Counts]:
        """Each cell's posterior and the counts, given each token's ending.

        With `transposed`, the posteriors are laid out for `grid.reverse`.
        """
        before = np.roll(target, 1)
        before[grid.target.offsets[:-1]] = ENDINGS
        move_odds = self.own.take(target, axis=0) * self.after.take(before, axis=0)
        move_odds[:, _NULL_MOVE] *= _NULL_ODDS
        shapes = (*self.weights.shape, move_odds.shape[1])
        if shapes != (1 + ENDINGS, 2 * REACH + 1, _MOVES) or source.max() >= ENDINGS:
            raise TreewayError("the saved aligner is damaged; train it again")
        sizes, lengths = grid.source.lengths, grid.target.lengths
        linked = np.zeros(grid.size, np.float32)
        taken, offered = np.zeros((2, *self.weights.shape))
        moves = np.zeros_like(move_odds)
        longest = max(sizes.max(), lengths.max())
        trellis = kernels.Trellis(longest, self.weights, move_odds, taken, offered, moves)
        trellis.run(sizes, lengths, source + 1, odds, transposed, linked)
        counts = {"own": _by_ending(target, moves), "after": _by_ending(before, moves)}
        return linked, {"taken": taken, "offered": offered, **counts}

    def updated(self, counts: Arrays, with_moves: bool) -> "Jumps":
        """The M step. Each ending's weights are drawn towards those of all words together."""
        taken, offered = counts["taken"], counts["offered"]
        chances = offered / self.weights
        pooled = (taken[1:].sum(axis=0) + first_weights(1)) / (chances[1:].sum(axis=0) + 1)
        taken = taken + _SMOOTHING * pooled / pooled.sum()
        weights = reweighted(self.weights, taken, offered + _SMOOTHING * self.weights)
        if not with_moves:
            return Jumps(weights, self.own, self.after)
        return Jumps(
            weights,
            _move_odds(counts["own"]) ** _MOVE_WEIGHTS[0],
            _move_odds(counts["after"]) ** _MOVE_WEIGHTS[1],
        )


def _by_ending(endings: Ids, moves: Floats) -> Doubles:
    rows = endings.astype(np.intp)
    return np.stack([np.bincount(rows, move, ENDINGS + 1) for move in moves.T], 1, dtype=np.float64)


def _move_odds(counts: Doubles) -> Floats:
    """How much likelier than usual each move is, with far jumps as the unit."""
    usual = counts.sum(axis=0) + 1
    odds = counts * usual.sum() / usual + _MOVE_SMOOTHING
    return np.asarray(odds / odds[:, [_FAR_MOVE]], np.float32)


def without_jumps(grid: Grid, odds: Floats) -> Floats:
    """Each cell's posterior under Model 1."""
    totals = grid.row_sums(odds) + (_NULL_ODDS * grid.widths).astype(np.float32)
    return np.asarray(odds / grid.from_target(totals))

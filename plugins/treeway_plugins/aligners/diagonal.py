"""The model of fast_align (Dyer, Chahuneau and Smith 2013)."""

from dataclasses import dataclass

import numpy as np

from treeway import Arrays
from treeway_plugins.aligners.classic import Classic, Expectation, Translations, independent_choices
from treeway_plugins.aligners.grid import Grid
from treeway_plugins.arrays import State

NULL_PROBABILITY = 0.08
_FIRST_TENSION = 4.0
_TENSIONS = (0.1, 14.0)


@dataclass(frozen=True, kw_only=True)
class Diagonal(Classic):
    """The model of fast_align: a link is likelier near the diagonal, by one learnt tension."""

    name = "diagonal"

    iterations: int = 5

    def first_tables(self, grid: Grid) -> State:
        return {"tension": np.array(_FIRST_TENSION)}

    def expect(self, grid: Grid, t: Translations, tables: Arrays, iteration: int) -> Expectation:
        # The paper's h: minus the distance from the diagonal.
        h = -np.abs(grid.from_source(grid.source.shares) - grid.from_target(grid.target.shares))
        positions = np.exp(float(tables["tension"]) * h)
        positions /= grid.from_target(grid.row_sums(positions))
        linked, unlinked, counts = independent_choices(
            grid, t.cells * positions * (1 - NULL_PROBABILITY), t.null * NULL_PROBABILITY
        )
        mean, mean_square = grid.row_sums(positions * h), grid.row_sums(positions * h * h)
        counts["slope"] = (grid.row_sums(linked * h) - (1 - unlinked) * mean).sum(dtype=np.float64)
        counts["curvature"] = ((1 - unlinked) * (mean_square - mean**2)).sum(dtype=np.float64)
        return Expectation(linked, unlinked, counts)

    def maximise(self, tables: Arrays, counts: Arrays, iteration: int) -> State:
        """A Newton step, of at most half the tension so that it cannot overshoot far."""
        tension = float(tables["tension"])
        step = np.clip(counts["slope"] / max(counts["curvature"], 1e-6), -tension / 2, tension / 2)
        return {"tension": np.clip(tension + step, *_TENSIONS)}

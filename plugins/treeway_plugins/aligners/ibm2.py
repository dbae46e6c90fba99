"""IBM Model 2 (Brown et al. 1993, section 4.2), started from Model 1.

The paper's a(i | j, l, m) has a table for each two sentence lengths, most of which a corpus never
repeats. As in Vogel et al. 1996, it depends here on the distance of i from the diagonal.
"""

from dataclasses import dataclass

import numpy as np

from treeway import Arrays
from treeway_plugins.aligners.arrays import Doubles, Floats, State
from treeway_plugins.aligners.forward_backward import reweighted
from treeway_plugins.aligners.grid import Grid
from treeway_plugins.aligners.ibm1 import Model1
from treeway_plugins.aligners.two_way import Expectation, Translations, independent_choices

NULL_PROBABILITY = 0.1
_REACH = 20
"""Positions at least this far from the diagonal, on one side, have the same weight."""


@dataclass(frozen=True, kw_only=True)
class Model2(Model1):
    """IBM Model 2: word translations, and a learnt table of distances from the diagonal."""

    name = "ibm2"

    prior: float = 0.01
    model1_iterations: int = 3
    model2_iterations: int = 4

    @property
    def iterations(self) -> int:
        return self.model1_iterations + self.model2_iterations

    def first_tables(self, grid: Grid) -> State:
        return {"positions": Positions.uniform()}

    def expect(self, grid: Grid, t: Translations, tables: Arrays, iteration: int) -> Expectation:
        if iteration < self.model1_iterations:
            return super().expect(grid, t, tables, iteration)
        positions = Positions(grid, tables["positions"])
        cells = t.cells * positions.probabilities * (1 - NULL_PROBABILITY)
        linked, unlinked, counts = independent_choices(grid, cells, t.null * NULL_PROBABILITY)
        return Expectation(linked, unlinked, counts | {"positions": positions.counts(linked)})

    def maximise(self, tables: Arrays, counts: Arrays, iteration: int) -> State:
        if iteration < self.model1_iterations:
            return {}
        return {"positions": reweighted(tables["positions"], *counts["positions"])}


class Positions:
    """`probabilities` has a(i | j, l, m) for each cell of the grid, given the weights."""

    def __init__(self, grid: Grid, weights: Floats) -> None:
        self._grid = grid
        diagonal = np.rint(grid.target.shares * grid.widths - 0.5).astype(np.int64)
        distances = grid.from_source(grid.source.positions) - grid.from_target(diagonal)
        self._columns = np.clip(distances, -_REACH, _REACH) + _REACH
        cells = weights[0].take(self._columns)
        self.probabilities: Floats = cells / grid.from_target(grid.row_sums(cells))

    @staticmethod
    def uniform() -> Floats:
        return np.ones((1, 2 * _REACH + 1), np.float32)

    def counts(self, linked: Floats) -> Doubles:
        """How often each distance is taken and offered, as `reweighted` takes them."""
        offered = self.probabilities * self._grid.from_target(self._grid.row_sums(linked))
        return np.array(
            [[np.bincount(self._columns, cells, 2 * _REACH + 1)] for cells in (linked, offered)]
        )

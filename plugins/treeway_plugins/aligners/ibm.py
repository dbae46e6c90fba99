"""IBM Models 1 to 3 (Brown et al. 1993, sections 4.1, 4.2 and 4.4), each started from the last.

Model 2's a(i | j, l, m) has a table for each two sentence lengths, most of which a corpus never
repeats. As in Vogel et al. 1996, it depends here on the distance of i from the diagonal, and so
does Model 3's distortion d(j | i, l, m).

No algorithm sums over all of Model 3's alignments. Its E step climbs from Model 2's best alignment
to one that no move or swap improves, and sums over that one and its neighbours.
"""

from dataclasses import dataclass

import numpy as np

from treeway import Arrays
from treeway_plugins.aligners import kernels
from treeway_plugins.aligners.classic import Classic, Expectation, Translations, independent_choices
from treeway_plugins.aligners.counts import Counts, sparse_counts
from treeway_plugins.aligners.forward_backward import reweighted
from treeway_plugins.aligners.grid import Grid
from treeway_plugins.arrays import Doubles, Floats, Indices, State

NULL_PROBABILITY = 0.1
"""Model 2's. Model 3 learns p1 instead."""
_REACH = 20
"""Positions at least this far from the diagonal, on one side, have the same weight."""
FERTILITIES = 10
"""A source word makes 0 to 9 target words."""
_SMOOTHING = 16.0
"""The weight of all words' fertilities in the estimate for one word."""
_P1 = (0.01, 0.5)
"""The bounds of p1, the chance that a word brings a spurious one from NULL."""


@dataclass(frozen=True, kw_only=True)
class Model1(Classic):
    """IBM Model 1: word translations alone, with every position as likely as any other."""

    name = "ibm1"

    prior: float = 0.0
    model1_iterations: int = 5

    @property
    def iterations(self) -> int:
        return self.model1_iterations

    def expect(self, grid: Grid, t: Translations, tables: Arrays, iteration: int) -> Expectation:
        uniform = (1 / (grid.widths + 1)).astype(np.float32)
        return independent_choices(grid, t.cells * grid.from_target(uniform), t.null * uniform)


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


@dataclass(frozen=True, kw_only=True)
class Model3(Model2):
    """IBM Model 3: each source word chooses how many words it makes, and where they go."""

    name = "ibm3"

    model3_iterations: int = 3
    viterbi: bool = False
    """Link by the alignment that the climb reaches, not by the posteriors among its neighbours."""

    @property
    def iterations(self) -> int:
        return super().iterations + self.model3_iterations

    def first_tables(self, grid: Grid) -> State:
        shape = (len(grid.source.forms) + 1, FERTILITIES)  # The last row is for unknown words.
        return super().first_tables(grid) | {
            "fertility": np.full(shape, 1 / FERTILITIES, np.float32),
            "distortion": Positions.uniform(),
            "p1": np.array(_P1[0]),
        }

    def expect(self, grid: Grid, t: Translations, tables: Arrays, iteration: int) -> Expectation:
        linked, unlinked, counts = model2 = super().expect(grid, t, tables, iteration)
        transfer = super().iterations - 1  # Model 2's last E step gives Model 3 its first counts.
        if iteration < transfer:
            return model2
        distortion = Positions(grid.reverse, tables["distortion"])
        if iteration == transfer:
            fertilities = independent_fertilities(grid, linked)
        else:
            winners = grid.row_winners(linked)
            origins = np.where(linked[winners] > unlinked, winners - grid.row_starts, grid.widths)
            linked, fertilities = sum_over_neighbours(
                grid,
                t.cells * grid.reverse.transpose(distortion.probabilities),
                t.null,
                tables["fertility"].take(grid.source.ids, axis=0, mode="clip"),
                float(tables["p1"]),
                origins,
            )
            if self.viterbi and iteration == self.iterations:
                linked = np.zeros_like(linked)
                linked[(grid.row_starts + origins)[origins < grid.widths]] = 1
            unlinked = np.maximum(1 - grid.row_sums(linked), 0)
            counts = {}
        counts |= _fertility_counts(grid, fertilities, len(tables["fertility"]))
        counts["distortion"] = distortion.counts(grid.transpose(linked))
        counts["spurious"] = np.array([unlinked.sum(), len(unlinked) - unlinked.sum()])
        return Expectation(linked, unlinked, counts)

    def maximise(self, tables: Arrays, counts: Arrays, iteration: int) -> State:
        changed = super().maximise(tables, counts, iteration) if "positions" in counts else {}
        if "fertility" not in counts:
            return changed
        fertility = counts["fertility"].reshape(-1, FERTILITIES)
        pooled = fertility.sum(axis=0) + 1e-3
        fertility = fertility + _SMOOTHING * pooled / pooled.sum()
        spurious, real = counts["spurious"]
        return changed | {
            "fertility": (fertility / fertility.sum(axis=1, keepdims=True)).astype(np.float32),
            "distortion": reweighted(tables["distortion"], *counts["distortion"]),
            "p1": np.clip(spurious / max(real, 1), *_P1),
        }


def independent_fertilities(grid: Grid, linked: Floats) -> Floats:
    """Each source token's distribution of fertility where every target word chooses by itself."""
    fertilities = np.zeros((len(grid.source.ids), FERTILITIES), np.float32)
    fertilities[:, 0] = 1
    kernels.convolve(linked, grid.source_tokens, fertilities)
    return fertilities


def sum_over_neighbours(
    grid: Grid, cells: Floats, null: Floats, fertility: Floats, p1: float, origins: Indices
) -> tuple[Floats, Floats]:
    """The posterior of each cell, and of each fertility for each source token.

    `cells` is translation times distortion, and `fertility` has n(φ | e) for each source token.
    `origins` has a source position for each target token, or the source's length for NULL: the
    alignment to climb from. It is changed into the one that the climb reaches.
    """
    linked = np.zeros(grid.size, np.float32)
    fertilities = np.zeros_like(fertility)
    all_origins = origins.astype(np.int32)
    climber = kernels.Climber(cells, null, fertility, p1, all_origins, linked, fertilities)
    climber.run(grid.source.offsets, grid.target.offsets)
    origins[:] = all_origins
    return linked, fertilities


def _fertility_counts(grid: Grid, fertilities: Floats, rows: int) -> Counts:
    words = np.minimum(grid.source.ids, rows - 1)
    entries = words[:, np.newaxis] * FERTILITIES + np.arange(FERTILITIES)
    return {"fertility": sparse_counts(entries.ravel(), fertilities.ravel(), rows * FERTILITIES)}

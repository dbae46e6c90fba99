"""IBM Model 3 (Brown et al. 1993, section 4.4), started from Model 2.

No algorithm sums over all of its alignments. The E step climbs from Model 2's best alignment to
one that no move or swap improves, and sums over that one and its neighbours. Like Model 2's
positions, the distortion d(j | i, l, m) depends on the distance from the diagonal.
"""

from dataclasses import dataclass

import numpy as np

from treeway import Arrays
from treeway_plugins.aligners import ibm3_kernel
from treeway_plugins.aligners.arrays import Counts, Floats, Indices, State, sparse_counts
from treeway_plugins.aligners.forward_backward import reweighted
from treeway_plugins.aligners.grid import Grid
from treeway_plugins.aligners.ibm2 import Model2, Positions
from treeway_plugins.aligners.two_way import Expectation, Translations

FERTILITIES = 10
"""A source word makes 0 to 9 target words."""
_SMOOTHING = 16.0
"""The weight of all words' fertilities in the estimate for one word."""
_P1 = (0.01, 0.5)


@dataclass(frozen=True, kw_only=True)
class Model3(Model2):
    """IBM Model 3: each source word chooses how many words it makes, and where they go."""

    name = "ibm3"

    model3_iterations: int = 3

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
        transfer = super().iterations - 1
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
    ibm3_kernel.convolve(linked, grid.source_tokens, fertilities)
    return fertilities


def sum_over_neighbours(
    grid: Grid, cells: Floats, null: Floats, fertility: Floats, p1: float, origins: Indices
) -> tuple[Floats, Floats]:
    """The posterior of each cell, and of each fertility for each source token.

    `cells` is translation times distortion, and `fertility` has n(φ | e) for each source token.
    `origins` has a source position for each target token, or the source's length for NULL: the
    alignment to climb from.
    """
    linked = np.zeros(grid.size, np.float32)
    fertilities = np.zeros_like(fertility)
    all_origins = origins.astype(np.int32)
    climber = ibm3_kernel.Climber(cells, null, fertility, p1, all_origins, linked, fertilities)
    climber.run(grid.source.offsets, grid.target.offsets)
    return linked, fertilities


def _fertility_counts(grid: Grid, fertilities: Floats, rows: int) -> Counts:
    words = np.minimum(grid.source.ids, rows - 1)
    entries = words[:, np.newaxis] * FERTILITIES + np.arange(FERTILITIES)
    return {"fertility": sparse_counts(entries.ravel(), fertilities.ravel(), rows * FERTILITIES)}

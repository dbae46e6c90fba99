"""The HMM aligner (Vogel et al. 1996), started from Model 1."""

from dataclasses import dataclass

import numpy as np

from treeway import Arrays
from treeway_plugins.aligners.classic import Expectation, Translations
from treeway_plugins.aligners.forward_backward import first_weights, forward_backward, reweighted
from treeway_plugins.aligners.grid import Grid
from treeway_plugins.aligners.ibm import Model1
from treeway_plugins.arrays import State

NULL_PROBABILITY = 0.2


@dataclass(frozen=True, kw_only=True)
class HMM(Model1):
    """Model 1, then an HMM in which each link depends on its distance from the one before."""

    name = "hmm"

    prior: float = 0.01
    model1_iterations: int = 3
    hmm_iterations: int = 4

    @property
    def iterations(self) -> int:
        return self.model1_iterations + self.hmm_iterations

    def first_tables(self, grid: Grid) -> State:
        return {"jumps": first_weights(contexts=2)}

    def expect(self, grid: Grid, t: Translations, tables: Arrays, iteration: int) -> Expectation:
        if iteration < self.model1_iterations:
            return super().expect(grid, t, tables, iteration)
        linked, unlinked, taken, offered, log_likelihood = forward_backward(
            grid,
            t.cells * np.float32(1 - NULL_PROBABILITY),
            t.null * np.float32(NULL_PROBABILITY),
            tables["jumps"],
            np.ones_like(grid.source.ids),
        )
        counts = {"taken": taken, "offered": offered, "log_likelihood": log_likelihood}
        return Expectation(linked, unlinked, counts)

    def maximise(self, tables: Arrays, counts: Arrays, iteration: int) -> State:
        if iteration < self.model1_iterations:
            return {}
        return {"jumps": reweighted(tables["jumps"], counts["taken"], counts["offered"])}

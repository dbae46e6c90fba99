"""IBM Model 1 (Brown et al. 1993, section 4.1), which the other models start from."""

from dataclasses import dataclass

import numpy as np

from treeway import Arrays
from treeway_plugins.aligners.grid import Grid
from treeway_plugins.aligners.two_way import Expectation, Translations, TwoWay, independent_choices


@dataclass(frozen=True, kw_only=True)
class Model1(TwoWay):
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

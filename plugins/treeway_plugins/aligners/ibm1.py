"""IBM Model 1 (Brown et al. 1993, section 4.1), which the other models start from."""

from dataclasses import dataclass

import numpy as np

from treeway import Arrays, Corpus
from treeway_plugins.aligners.arrays import part
from treeway_plugins.aligners.grid import Grid
from treeway_plugins.aligners.in_process import shards, summed
from treeway_plugins.aligners.lexicon import Lexicon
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


def model1_lexicon(corpus: Corpus, iterations: int, fold_case: bool) -> Lexicon:
    """t(target word | source word) for another model to start from, trained in this process.

    Its ids are those of `Grid.of(corpus, fold_case)`.
    """
    # One iteration more than is run, since the last would prune the table for saving.
    model = Model1(model1_iterations=iterations + 1, fold_case=fold_case, symmetrise="forward")
    state = model.start(corpus)
    for iteration in range(iterations):
        counts = summed(model.count(shard, state, iteration) for shard in shards(corpus))
        state = model.update(state, counts, iteration)
    return Lexicon.from_state(part("forward", state))

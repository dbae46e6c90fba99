"""The E step of both directions."""

from typing import NamedTuple

import numpy as np

from treeway import Arrays, Corpus
from treeway_plugins.aligners.agreement.jumps import Jumps, without_jumps
from treeway_plugins.aligners.agreement.lexicon import BackoffLexicon
from treeway_plugins.aligners.counts import Counts
from treeway_plugins.aligners.grid import Grid
from treeway_plugins.arrays import Floats, Offsets, named, part


class Expectation(NamedTuple):
    """The lexicon's odds and the posteriors of each direction, and the counts of their jumps.

    Only `reverse_odds` is laid out for `grid.reverse`.
    """

    grid: Grid
    forward_odds: Floats
    reverse_odds: Floats
    forward: Floats
    reverse: Floats
    counts: Counts

    @property
    def mean(self) -> Floats:
        return (self.forward + self.reverse) / 2

    def log_odds(self, cells: Offsets) -> Floats:
        """What the lexicon says of these cells: their words' pointwise mutual information."""
        reverse = self.grid.reverse.transpose(self.reverse_odds)
        return np.asarray((np.log(self.forward_odds[cells]) + np.log(reverse[cells])) / 2)


def expect(
    shard: Corpus, state: Arrays, prior: Floats | None = None, with_jumps: bool = True
) -> Expectation:
    fold_case = bool(state["fold_case"])
    grid, lexicon = Grid.of(shard, fold_case), BackoffLexicon.from_state(state)
    source, target = lexicon.tokens(shard.source, shard.target, fold_case)
    odds, reverse_odds = lexicon.odds(grid, source, target)
    if prior is not None:
        odds *= prior
        reverse_odds *= grid.transpose(prior)
    if not with_jumps:
        reverse = grid.reverse.transpose(without_jumps(grid.reverse, reverse_odds))
        return Expectation(grid, odds, reverse_odds, without_jumps(grid, odds), reverse, {})
    e, f = source["classes"][:, 0], target["classes"][:, 0]
    forward, counts = Jumps(**part("forward", state)).expect(grid, odds, e, f)
    reverse, reverse_counts = Jumps(**part("reverse", state)).expect(
        grid.reverse, reverse_odds, f, e, transposed=True
    )
    counts = named("forward", counts) | named("reverse", reverse_counts)
    return Expectation(grid, odds, reverse_odds, forward, reverse, counts)

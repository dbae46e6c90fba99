"""Alignment by agreement (Liang, Taskar and Klein 2006).

Both directions compute their posteriors, and the lexicon counts the product of the two. A link
that only one direction believes in is not learnt, so rare words do not collect stray links.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from treeway import Arrays, Corpus, Links, Symmetrisation
from treeway_plugins.aligners.agreement.jumps import Jumps, without_jumps
from treeway_plugins.aligners.agreement.lexicon import Level, signatures, spelling_odds
from treeway_plugins.aligners.arrays import (
    SHARD_TOKENS,
    Counts,
    Floats,
    Ids,
    State,
    named,
    part,
    sparse_counts,
    summed,
)
from treeway_plugins.aligners.grid import Grid
from treeway_plugins.aligners.two_way import Settings

_LEVELS = {"three": (3, 3.0), "five": (5, 10.0), "word": (None, 30.0)}
"""From the bottom up: how many letters a level sees, and the strength of the level below it."""
_LEAST_ODDS = np.float32(1e-7)
_GREATEST_PRIOR = 1e15
"""Times the greatest odds, this still fits single precision."""
_WORTH_COUNTING = 1e-4
_WORTH_SAVING = 1e-2


class _Expectation(NamedTuple):
    """Each direction's posterior for the cells of `grid`, and each level's entry for them."""

    grid: Grid
    forward: Floats
    reverse: Floats
    entries: dict[str, Ids]
    counts: Counts


@dataclass(frozen=True, kw_only=True)
class Agreement(Settings):
    """Two HMMs trained to agree, with word beginnings and spelling to help with rare words.

    In each direction a word takes the link with the highest mean posterior, if that is over
    `threshold`. `align_with_priors` adds evidence from another source.
    """

    name = "agreement"

    symmetrise: Symmetrisation = "union"
    threshold: float = 0.45
    model1_iterations: int = 2
    hmm_iterations: int = 4

    @property
    def iterations(self) -> int:
        return self.model1_iterations + self.hmm_iterations

    def start(self, corpus: Corpus) -> Arrays:
        self.check_trees(corpus)
        state = {"fold_case": np.array(self.fold_case)}
        for name, (letters, _) in _LEVELS.items():
            state |= named(name, Level.start(Grid.of(corpus, self.fold_case, letters)).state())
        grid = Grid.of(corpus, self.fold_case)
        state["spelling.source"] = signatures(grid.source.forms)
        state["spelling.target"] = signatures(grid.target.forms)
        state |= named("forward", Jumps.start(grid).state())
        return state | named("reverse", Jumps.start(grid.reverse).state())

    def count(
        self, shard: Corpus, state: Arrays, iteration: int, prior: Floats | None = None
    ) -> Counts:
        _, forward, reverse, entries, counts = _expect(
            shard, state, prior, with_jumps=iteration >= self.model1_iterations
        )
        agreed = forward * reverse
        for name in _LEVELS:
            counts[name] = sparse_counts(entries[name], agreed, len(state[f"{name}.links"]))
        return counts

    def update(self, state: Arrays, counts: Arrays, iteration: int) -> Arrays:
        least = _WORTH_COUNTING if iteration else 0  # At first, a long pair's counts are all tiny.
        if iteration == self.iterations - 1:
            least = _WORTH_SAVING
        updated: State = dict(state)
        for name in _LEVELS:
            level = Level.from_state(part(name, state)).updated(counts[name], least)
            updated |= named(name, level.state())
        for name in ("forward", "reverse"):
            if jump_counts := part(name, counts):
                updated |= named(name, Jumps(**part(name, state)).updated(jump_counts).state())
        return updated

    def align(self, shard: Corpus, state: Arrays, prior: Floats | None = None) -> Links:
        grid, forward, reverse, _, _ = _expect(shard, state, prior, with_jumps=True)
        mean = (forward + reverse) / 2
        by_target = grid.best_links(mean, self.threshold)
        by_source = grid.reverse.best_links(grid.transpose(mean), self.threshold)
        return self.combined(shard, grid, by_target, by_source, mean)

    def posteriors(self, shard: Corpus, state: Arrays) -> Iterator[Floats]:
        """For each pair, the mean posterior of linking source word `i` to target word `j`."""
        grid, forward, reverse, _, _ = _expect(shard, state, None, with_jumps=True)
        pairs = np.split(np.minimum((forward + reverse) / 2, 1), grid.offsets[1:-1])
        for cells, width in zip(pairs, grid.source.lengths, strict=True):
            yield cells.reshape(-1, width).T

    def align_with_priors(self, corpus: Corpus, priors: Sequence[NDArray[Any]]) -> Links:
        """Train on the corpus and align it, in this process, with evidence from another source.

        `priors[n][i, j]` multiplies the odds of linking source word `i` to target word `j` in pair
        `n`, in both directions and in every iteration. 1 says nothing, 0 all but forbids the link,
        and 100 is strong support: `exp(weight * (similarity - typical))` makes one. No side of a
        pair may be empty.
        """
        shapes = zip(corpus.source.lengths.tolist(), corpus.target.lengths.tolist(), strict=True)
        if [prior.shape for prior in priors] != list(shapes):
            raise ValueError("each pair needs a prior of its source length by its target length")
        shards = [
            (corpus.take(numbers), _cells([priors[n] for n in numbers]))
            for numbers in corpus.shards(SHARD_TOKENS)
        ]
        state = self.start(corpus)
        for iteration in range(self.iterations):
            counts = summed(self.count(shard, state, iteration, prior) for shard, prior in shards)
            state = self.update(state, counts, iteration)
        return Links.concatenate([self.align(shard, state, prior) for shard, prior in shards])


def _expect(shard: Corpus, state: Arrays, prior: Floats | None, with_jumps: bool) -> _Expectation:
    fold_case = bool(state["fold_case"])
    grid = Grid.of(shard, fold_case)
    forward = spelling_odds(grid, state["spelling.source"], state["spelling.target"])
    reverse = forward.copy()
    entries = {}
    for name, (letters, strength) in _LEVELS.items():
        level, level_grid = Level.from_state(part(name, state)), Grid.of(shard, fold_case, letters)
        entries[name] = level.pairs.entries(level_grid)
        level.refine(level_grid, entries[name], strength, forward, reverse)
    for odds in (forward, reverse):
        if prior is not None:
            odds *= prior
        odds += _LEAST_ODDS

    reverse = grid.transpose(reverse)
    counts: Counts = {}
    if with_jumps:
        forward, forward_counts = Jumps(**part("forward", state)).expect(grid, forward)
        reverse, reverse_counts = Jumps(**part("reverse", state)).expect(grid.reverse, reverse)
        counts = named("forward", forward_counts) | named("reverse", reverse_counts)
    else:
        forward, reverse = without_jumps(grid, forward), without_jumps(grid.reverse, reverse)
    return _Expectation(grid, forward, grid.reverse.transpose(reverse), entries, counts)


def _cells(matrices: Sequence[NDArray[Any]]) -> Floats:
    cells = np.concatenate([matrix.T.ravel() for matrix in matrices], dtype=np.float64)
    if not (np.isfinite(cells) & (cells >= 0)).all():
        raise ValueError("a prior must be finite and not negative")
    return np.minimum(cells, _GREATEST_PRIOR).astype(np.float32)

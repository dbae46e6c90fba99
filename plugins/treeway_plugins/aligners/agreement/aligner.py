"""Alignment by agreement (Liang, Taskar and Klein 2006).

Both directions compute their posteriors, and the lexicon counts the product of the two. A link
that only one direction believes in is not learnt, so rare words do not collect stray links.

The first iterations, whose posteriors are flat, see only a sample of a large corpus. So no table
ever holds all the pairs of words that share a sentence pair.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from treeway import Arrays, Corpus, Links, Symmetrisation
from treeway_plugins.aligners.agreement import version1
from treeway_plugins.aligners.agreement.expectation import Expectation, expect
from treeway_plugins.aligners.agreement.gold import Candidates, Classifier
from treeway_plugins.aligners.agreement.jumps import Jumps
from treeway_plugins.aligners.agreement.lexicon import BackoffLexicon, without_own_links
from treeway_plugins.aligners.agreement.words import Language
from treeway_plugins.aligners.counts import SHARD_TOKENS, Counts, summed
from treeway_plugins.aligners.grid import Grid
from treeway_plugins.aligners.two_way import TwoWay
from treeway_plugins.arrays import Array, Doubles, Floats, named, part

_GREATEST_PRIOR = 1e15
"""Times the greatest odds, this still fits single precision."""
_FIRST_SHARE, _FIRST_CELLS = 12, 1_000_000
"""The first iteration sees a twelfth of what the next sees, but at least so many cells."""
_GROWTH = 4
"""The sample grows by this factor with each iteration of the HMM."""
_FULL_ITERATIONS = 2
"""So many last iterations see the whole corpus."""
_MOVE_ITERATIONS = 2
"""So many last iterations learn the moves of `jumps.py`. Learnt any earlier, they would fix the
first guesses among words that mostly come together."""
_WORTH_COUNTING = 3e-3


@dataclass(frozen=True, kw_only=True)
class Agreement(TwoWay):
    """Two HMMs trained to agree, with word beginnings, classes and spelling for rare words.

    In each direction a word takes the link with the highest mean posterior, if that is over
    `threshold`. Gold links teach a better probability than that mean.
    `align_with_priors` adds evidence from another source.
    """

    name = "agreement"
    sparse_sums = True

    symmetrise: Symmetrisation = "union"
    threshold: float = 0.49
    model1_iterations: int = 3
    hmm_iterations: int = 4
    sample: int = 8_000_000
    """About how many possible links the early iterations see."""

    @property
    def iterations(self) -> int:
        """One more comes first, which has only spelling to go by."""
        return 1 + self.model1_iterations + self.hmm_iterations

    def start(self, corpus: Corpus) -> Arrays:
        self.check_trees(corpus)
        source, target = (Language.of(t, self.fold_case) for t in (corpus.source, corpus.target))
        return BackoffLexicon.empty(source, target).state() | {
            "fold_case": np.array(self.fold_case),
            "cells": np.array(corpus.source.lengths @ corpus.target.lengths),
            **named("forward", Jumps.start().state()),
            **named("reverse", Jumps.start().state()),
        }

    def count(self, shard: Corpus, state: Arrays, iteration: int) -> Counts:
        step = self._sampling_step(int(state["cells"]), iteration)
        if step > 1:
            shard = shard.take(np.arange(iteration % min(step, len(shard)), len(shard), step))
        return self._count(shard, state, iteration, None)

    def _sampling_step(self, cells: int, iteration: int) -> int:
        """The iteration sees one pair in so many, of a corpus with so many possible links."""
        if iteration >= self.iterations - _FULL_ITERATIONS:
            return 1
        if iteration:
            size = self.sample * _GROWTH ** max(iteration - 1 - self.model1_iterations, 0)
        else:
            size = max(min(cells, self.sample) // _FIRST_SHARE, _FIRST_CELLS)
        return max(round(cells / max(size, 1)), 1)

    def _count(self, shard: Corpus, state: Arrays, iteration: int, prior: Floats | None) -> Counts:
        from scipy.sparse import coo_array  # Slow to import, and only training needs it.

        with_jumps = iteration > self.model1_iterations
        found = expect(shard, state, prior, with_jumps)
        grid, agreed = found.grid, found.forward * found.reverse
        if not with_jumps:
            agreed = np.sqrt(agreed)  # Flat posteriors would have next to no product.
        cells = np.flatnonzero(agreed > _WORTH_COUNTING)
        source, target = grid.tokens(cells)
        words, links = (grid.source.ids[source], grid.target.ids[target]), agreed[cells]
        shape = (len(grid.source.forms), len(grid.target.forms))
        return {
            "links": coo_array((links, words), shape),
            "squares": coo_array((links * links, words), shape),
            **found.counts,
        }

    def update(self, state: Arrays, counts: Arrays, iteration: int) -> Arrays:
        lexicon = BackoffLexicon.from_state(state).updated(counts["links"], counts["squares"])
        updated = {**state, **lexicon.state()}
        with_moves = iteration >= self.iterations - _MOVE_ITERATIONS
        for name in ("forward", "reverse") if iteration > self.model1_iterations else ():
            jumps = Jumps(**part(name, state)).updated(part(name, counts), with_moves)
            updated |= named(name, jumps.state())
        return updated

    def fit_gold(self, pairs: Corpus, sure: Links, possible: Links, state: Arrays) -> Arrays:
        found = expect(pairs, state)
        classifier = Classifier.fit(Candidates.of(pairs, state, found), found.grid, sure, possible)
        return {**state, **named("gold", classifier.state())}

    def align(self, shard: Corpus, state: Arrays, prior: Floats | None = None) -> Links:
        grid, strengths = _link_probabilities(shard, state, prior)
        return self.best_links(shard, grid, strengths, self.threshold)

    def posteriors(self, shard: Corpus, state: Arrays) -> Iterator[Floats]:
        """For each pair, the probability of linking source word `i` to target word `j`."""
        grid, strengths = _link_probabilities(shard, state, None)
        pairs = np.split(np.minimum(strengths, 1), grid.offsets[1:-1])
        for cells, width in zip(pairs, grid.source.lengths, strict=True):
            yield cells.reshape(-1, width).T

    def scores(self, shard: Corpus, state: Arrays) -> Doubles:
        """For each pair, the mutual information per word of the links that both directions make."""
        found = _expect(shard, state if version1.wrote(state) else without_own_links(state))
        grid, agreed = found.grid, found.forward * found.reverse
        cells = np.flatnonzero(agreed > _WORTH_COUNTING)
        pairs = np.searchsorted(grid.offsets, cells, side="right") - 1
        sums = np.bincount(pairs, agreed[cells] * np.maximum(found.log_odds(cells), 0), len(shard))
        return np.asarray(2 * sums / (grid.source.lengths + grid.target.lengths))

    def align_with_priors(self, corpus: Corpus, priors: Sequence[Array]) -> Links:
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
            parts = (self._count(shard, state, iteration, prior) for shard, prior in shards)
            state = self.update(state, summed(parts, keep_sparse=True), iteration)
        return Links.concatenate([self.align(shard, state, prior) for shard, prior in shards])


def _expect(shard: Corpus, state: Arrays, prior: Floats | None = None) -> Expectation:
    if version1.wrote(state):
        return version1.expect(shard, state)
    return expect(shard, state, prior)


def _link_probabilities(shard: Corpus, state: Arrays, prior: Floats | None) -> tuple[Grid, Floats]:
    found = _expect(shard, state, prior)
    if weights := part("gold", state):
        candidates = Candidates.of(shard, state, found)
        return found.grid, Classifier(**weights).probabilities(candidates, found.grid)
    return found.grid, found.mean


def _cells(matrices: Sequence[Array]) -> Floats:
    cells = np.concatenate([matrix.T.ravel() for matrix in matrices], dtype=np.float64)
    if not (np.isfinite(cells) & (cells >= 0)).all():
        raise ValueError("a prior must be finite and not negative")
    return np.minimum(cells, _GREATEST_PRIOR).astype(np.float32)

"""What the tree models share: the start from Model 1, inside-outside EM, and choosing links."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from math import inf, log
from typing import ClassVar, NamedTuple, Protocol

import numpy as np

from treeway import Arrays, Corpus, Links, Text, TreewayError, cohesive_links
from treeway_plugins.aligners.counts import Counts
from treeway_plugins.aligners.gildea.kernels import Derivations
from treeway_plugins.aligners.gildea.parameters import (
    Contexts,
    Parameters,
    from_model1,
    reestimated,
)
from treeway_plugins.aligners.grid import Grid
from treeway_plugins.aligners.lexicon import Lexicon
from treeway_plugins.arrays import Doubles, Floats, Ids, Mask, State, named, part

_SCALE = 12.0
"""A target word's translation probabilities are scaled to about this sum, against underflow.

It is also the factor by which a span's merit grows with each word, to make up for what the tree
operations cost.
"""
_LEAST_PROBABILITY = 1e-290
_LIMITS = {"iterations": (1, inf), "beam": (1, 100_000), "threshold": (0, 1), "insertion": (0, 1)}
"""The range of each option. Any other that is a number must not be negative."""
_FIXED_BY_TRAINING = ("max_children", "flatten", "fold_case")


class Transformations(Protocol):
    """The ways in which a model turns the source trees of some pairs into their targets."""

    contexts: Sequence[Contexts]

    def derive(
        self, pair: int, derivations: Derivations, blocks: Sequence[Ids], guide: Doubles, beam: int
    ) -> int:
        """Fill `derivations`, and return the item of the whole pair, whose probability may be 0.

        `blocks` has the start of each of `contexts` among the parameters. `guide` has Model 1's
        posteriors for pruning, with a row for each source word.
        """


class Expectation(NamedTuple):
    """The posteriors of a grid's cells and of NULL, Model 1's in the pairs that `fell_back`."""

    entries: Ids
    linked: Floats
    unlinked: Floats
    operations: Doubles
    log_likelihood: float
    fell_back: Mask


@dataclass(frozen=True, kw_only=True)
class TreeModel:
    """An EM aligner in which each target word comes from one source word or from NULL.

    A subclass gives the tree operations: `templates` and `transformations`.
    """

    name: ClassVar[str]
    deterministic = True
    clone: ClassVar[bool] = False
    most_children: ClassVar[int]

    iterations: int = 5
    model1_iterations: int = 5
    max_children: int = 4
    flatten: bool = False
    beam: int = 10
    smoothing: float = 10.0
    word_smoothing: float = 0.0
    min_count: int = 5
    threshold: float = 0.7
    viterbi: bool = False
    cohesion: bool = False
    fold_case: bool = True
    # Training counts the pairs that fall back over all shards, so `align` need not do so for each.
    _reported: set[str] = field(default_factory=set, init=False, compare=False, repr=False)

    def __post_init__(self) -> None:
        limits = _LIMITS | {"max_children": (2, self.most_children)}
        for option in fields(self):
            value, (low, high) = getattr(self, option.name), limits.get(option.name, (0, inf))
            if isinstance(value, int | float) and not low <= value <= high:
                allowed = f"{low} or more" if high == inf else f"from {low} to {high:,}"
                raise TreewayError(f"{self.name}.{option.name} must be {allowed}, not {value}")

    def templates(self) -> Sequence[Doubles]:
        """For each kind of choice, the weights that its distributions start from."""
        raise NotImplementedError

    def transformations(self, corpus: Corpus, grid: Grid) -> Transformations:
        raise NotImplementedError

    def constrained(self, parameters: Parameters) -> Parameters:
        """The parameters with those that an option fixes put back."""
        return parameters

    def start(self, corpus: Corpus) -> Arrays:
        seen = self.transformations(corpus, Grid.of(corpus, self.fold_case)).contexts
        parameters = self.constrained(Parameters.start(self.templates(), seen, self.min_count))
        lexicon = from_model1(corpus, self.fold_case, self.model1_iterations, self.word_smoothing)
        shape = {option: np.array(getattr(self, option)) for option in _FIXED_BY_TRAINING}
        return shape | {"model1_null": lexicon.null} | _tables(lexicon, parameters)

    def count(self, shard: Corpus, state: Arrays, iteration: int) -> Counts:
        grid = Grid.of(shard, self.fold_case)
        expected = self.expect(shard, grid, state)
        lexicon = Lexicon.from_state(part("lexicon", state))
        # A pair that fell back keeps its words in the lexicon, but says nothing about insertions.
        inserted = np.where(expected.fell_back[grid.target.sentences], 0, expected.unlinked)
        return lexicon.counts(grid, expected.entries, expected.linked, inserted) | {
            "operations": expected.operations,
            "log_likelihood": expected.log_likelihood,
            "fell_back": expected.fell_back.sum(),
            "pairs": len(shard),
        }

    def update(self, state: Arrays, counts: Arrays, iteration: int) -> Arrays:
        last = iteration == self.iterations - 1
        if last:
            self._report(int(counts["fell_back"]), int(counts["pairs"]))
            self._reported.add("training")
        lexicon = Lexicon.from_state(part("lexicon", state))
        lexicon = reestimated(lexicon, counts, self.word_smoothing, last)
        parameters = Parameters.from_state(self.templates(), part("operations", state))
        parameters = self.constrained(parameters.updated(counts["operations"], self.smoothing))
        return dict(state) | _tables(lexicon, parameters)

    def align(self, shard: Corpus, state: Arrays) -> Links:
        """Link each target word to its likeliest origin, if the posterior is over `threshold`.

        With `viterbi`, the links are those of the likeliest derivation, as in the paper.
        """
        for option in _FIXED_BY_TRAINING:
            if state[option] != getattr(self, option):
                raise TreewayError(
                    f"this aligner was trained with {self.name}.{option}={state[option]}; "
                    "leave the option out, or train again"
                )
        grid = Grid.of(shard, self.fold_case)
        expected = self.expect(shard, grid, state, self.viterbi)
        if not self._reported:
            self._report(int(expected.fell_back.sum()), len(shard))
        by_model1 = expected.fell_back[grid.target.sentences]
        least = np.where(by_model1 | self.viterbi, expected.unlinked, np.float32(self.threshold))
        links = grid.best_links(expected.linked, least)
        if self.cohesion:
            return cohesive_links(shard, links, expected.linked[grid.cells(links)])
        return links

    def expect(self, shard: Corpus, grid: Grid, state: Arrays, best: bool = False) -> Expectation:
        """The E step. It starts from Model 1's posteriors, which guide the pruning.

        With `best`, the likeliest derivation has all the mass, and no operation is counted.
        """
        lexicon = Lexicon.from_state(part("lexicon", state))
        parameters = Parameters.from_state(self.templates(), part("operations", state))
        transformations = self.transformations(shard, grid)
        blocks = [parameters.find(contexts) for contexts in transformations.contexts]

        entries = lexicon.pairs.entries(grid)
        t = lexicon.given_source(entries)
        null = state["model1_null"].take(grid.target.ids, mode="clip")
        totals = grid.row_sums(t) + null
        linked, unlinked = t / grid.from_target(totals), null / totals
        inserted = lexicon.given_null(grid) / totals
        scales = np.log(totals.astype(np.float64) / _SCALE)

        operations = np.zeros(len(parameters.probabilities))
        log_likelihood, fell_back = 0.0, np.zeros(len(shard), np.bool_)
        for pair in range(len(shard)):
            words = slice(grid.target.offsets[pair], grid.target.offsets[pair + 1])
            cells = linked[grid.offsets[pair] : grid.offsets[pair + 1]]
            cells = cells.reshape(grid.target.lengths[pair], -1).T
            shares = np.ascontiguousarray(np.vstack([cells, inserted[words]]), np.float64)
            derivations = Derivations(parameters.probabilities, shares * _SCALE)
            goal = transformations.derive(pair, derivations, blocks, shares[:-1], self.beam)
            if (probability := derivations.probability(goal)) > _LEAST_PROBABILITY:
                posteriors = (
                    derivations.viterbi(goal) if best else derivations.expect(goal, operations)
                )
                cells[:], unlinked[words] = posteriors[:-1], posteriors[-1]
                log_likelihood += log(probability) + scales[words].sum()
            else:
                fell_back[pair] = True
        return Expectation(entries, linked, unlinked, operations, log_likelihood, fell_back)

    def require_trees(self, text: Text, side: str) -> None:
        if text.trees is None:
            raise TreewayError(
                f"the aligner {self.name!r} needs a tree for each {side} sentence; give the {side} "
                "as Penn brackets or CoNLL-U, or choose an aligner for plain text, such as 'hmm'"
            )

    def _report(self, fell_back: int, pairs: int) -> None:
        if fell_back:
            logging.getLogger("treeway").warning(
                f"{self.name} found no derivation for {fell_back:,} of {pairs:,} pairs, "
                "which get the links of Model 1"
            )


def _tables(lexicon: Lexicon, parameters: Parameters) -> State:
    return named("lexicon", lexicon.state()) | named("operations", parameters.state())

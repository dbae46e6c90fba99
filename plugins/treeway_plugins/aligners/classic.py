"""The EM that the IBM models, the HMM and `diagonal` share. Each direction learns alone."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from treeway import Arrays, Corpus, Links, TreewayError
from treeway_plugins.aligners.counts import Counts
from treeway_plugins.aligners.grid import Grid
from treeway_plugins.aligners.lexicon import Lexicon
from treeway_plugins.aligners.two_way import TwoWay
from treeway_plugins.arrays import Floats, Ids, State, named, part


class Translations(NamedTuple):
    """t(target word | source word) for each cell of a grid, and given NULL for each row."""

    cells: Floats
    null: Floats


class Expectation(NamedTuple):
    """The posterior of each cell and of NULL in each row, and counts for the model's own tables."""

    linked: Floats
    unlinked: Floats
    counts: Counts


@dataclass(frozen=True, kw_only=True)
class Classic(TwoWay):
    """An EM aligner in which each target word comes from one source word or from NULL.

    A subclass gives `iterations` and the model of one direction: `first_tables`, `expect` and
    `maximise`. The translation table is kept here, under a Dirichlet `prior` if that is not 0.
    """

    prior: float = 0.01

    @property
    def iterations(self) -> int:
        raise NotImplementedError

    def first_tables(self, grid: Grid) -> State:
        """The model's own tables before training."""
        return {}

    def expect(self, grid: Grid, t: Translations, tables: Arrays, iteration: int) -> Expectation:
        """The E step. After training, it is called with `iteration` equal to `iterations`."""
        raise NotImplementedError

    def maximise(self, tables: Arrays, counts: Arrays, iteration: int) -> State:
        """The M step for the model's own tables: those that change."""
        return {}

    def start(self, corpus: Corpus) -> Arrays:
        self.check_trees(corpus)
        state = {"fold_case": np.array(self.fold_case)}
        for direction, grid in self._directions(Grid.of(corpus, self.fold_case)):
            state |= named(direction, Lexicon.start(grid).state() | self.first_tables(grid))
        return state

    def count(self, shard: Corpus, state: Arrays, iteration: int) -> Counts:
        counts: Counts = {}
        for direction, grid in self._directions(Grid.of(shard, self.fold_case)):
            tables = part(direction, state)
            entries, (linked, unlinked, own) = self._expect(grid, tables, iteration)
            lexical = Lexicon.from_state(tables).counts(grid, entries, linked, unlinked)
            counts |= named(direction, lexical | own)
        return counts

    def update(self, state: Arrays, counts: Arrays, iteration: int) -> Arrays:
        state = dict(state)
        for direction in ("forward", "reverse"):
            if sums := part(direction, counts):
                tables = part(direction, state)
                lexicon = Lexicon.from_state(tables).updated(
                    sums, prior=self.prior, last=iteration == self.iterations - 1
                )
                state |= named(direction, lexicon.state() | self.maximise(tables, sums, iteration))
        return state

    def align(self, shard: Corpus, state: Arrays) -> Links:
        """Each direction links a word to its likeliest origin, unless that is NULL."""
        whole = Grid.of(shard, bool(state["fold_case"]))
        found = dict.fromkeys(("forward", "reverse"), Links.from_lists([[]] * len(shard)))
        strengths = np.zeros(whole.size, np.float32)
        for direction, grid in self._directions(whole):
            if not (tables := part(direction, state)):
                raise TreewayError(
                    f"this aligner was trained without the {direction} direction; train it again "
                    f"with --set {self.name}.symmetrise={self.symmetrise}"
                )
            linked, unlinked, _ = self._expect(grid, tables, self.iterations)[1]
            found[direction] = grid.best_links(linked, unlinked)
            strengths += linked if direction == "forward" else grid.transpose(linked)
        return self.combined(shard, whole, found["forward"], found["reverse"], strengths)

    def _directions(self, grid: Grid) -> Iterator[tuple[str, Grid]]:
        if self.symmetrise != "reverse":
            yield "forward", grid
        if self.symmetrise != "forward":
            yield "reverse", grid.reverse

    def _expect(self, grid: Grid, tables: Arrays, iteration: int) -> tuple[Ids, Expectation]:
        lexicon = Lexicon.from_state(tables)
        entries = lexicon.pairs.entries(grid)
        t = Translations(lexicon.given_source(entries), lexicon.given_null(grid))
        return entries, self.expect(grid, t, tables, iteration)


def independent_choices(grid: Grid, cells: Floats, null: Floats) -> Expectation:
    """The E step where each target word chooses by itself, from each choice's joint probability."""
    totals = grid.row_sums(cells) + null
    counts = {"log_likelihood": np.log(totals).sum(dtype=np.float64)}
    return Expectation(cells / grid.from_target(totals), null / totals, counts)

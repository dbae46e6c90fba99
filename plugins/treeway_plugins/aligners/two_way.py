"""What all aligners share that link in two directions, and then symmetrise."""

from dataclasses import dataclass, fields

import treeway
from treeway import Corpus, Links, Symmetrisation, TreewayError
from treeway_plugins.aligners.grid import Grid
from treeway_plugins.arrays import Floats


@dataclass(frozen=True, kw_only=True)
class TwoWay:
    """`cohesion` asks for Lin's (2004) constraint. No option that is a number may be negative."""

    name = ""
    deterministic = True

    symmetrise: Symmetrisation = "grow-diag-final-and"
    cohesion: bool = False
    fold_case: bool = True

    def __post_init__(self) -> None:
        for option in fields(self):
            value = getattr(self, option.name)
            if isinstance(value, int | float) and value < 0:
                raise TreewayError(f"{self.name}.{option.name} must be 0 or more, not {value}")

    def check_trees(self, corpus: Corpus) -> None:
        if self.cohesion and corpus.source.trees is None:
            raise TreewayError(f"{self.name}.cohesion needs source trees, as in a CoNLL-U file")

    def best_links(self, corpus: Corpus, grid: Grid, strengths: Floats, least: float) -> Links:
        """In each direction, a word takes its strongest link, if that is over `least`."""
        by_target = grid.best_links(strengths, least)
        by_source = grid.reverse.best_links(grid.transpose(strengths), least)
        return self.combined(corpus, grid, by_target, by_source, strengths)

    def combined(
        self, corpus: Corpus, grid: Grid, forward: Links, reverse: Links, strengths: Floats
    ) -> Links:
        """One set of links from those of `grid` and of `grid.reverse`."""
        reverse = Links(reverse.target, reverse.source, reverse.offsets)
        links = treeway.symmetrise(forward, reverse, self.symmetrise)
        if not self.cohesion:
            return links
        self.check_trees(corpus)
        return treeway.cohesive_links(corpus, links, strengths[grid.cells(links)])

"""The options of every aligner that works in two directions, and what they do to its links."""

from dataclasses import dataclass, fields

import treeway
from treeway import Corpus, Links, Symmetrisation, TreewayError
from treeway_plugins.aligners.arrays import Floats
from treeway_plugins.aligners.grid import Grid


@dataclass(frozen=True, kw_only=True)
class Settings:
    """`cohesion` asks for Lin's (2004) constraint. No option that is a number may be negative."""

    name = ""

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

"""The pairs in which two aligners differ most, as link matrices against the gold."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from treeway.comparison.references import Gold
from treeway.corpus.links import Link, Links
from treeway.corpus.parallel import Pair
from treeway.reports.pictures.links import verdicts

SHOWN = 3
MOST_WORDS = 40
"""A longer pair's matrix could not be read."""


class Matrix(NamedTuple):
    cells: dict[Link, str]
    """Each is right, wrong or missed."""

    @property
    def errors(self) -> int:
        return sum(verdict != "right" for verdict in self.cells.values())


class LinkExample(NamedTuple):
    line: int
    """In the gold file."""
    pair: Pair
    possible: list[Link]
    baseline: Matrix
    system: Matrix


class LinkDifferences(NamedTuple):
    changed: int
    better: int
    worse: int
    gains: list[LinkExample]
    losses: list[LinkExample]


def link_differences(
    gold: Gold, links: Mapping[str, Sequence[Links]]
) -> dict[str, LinkDifferences]:
    """Between the first system and each other one, in the links of their first seeds."""
    (_, baseline), *others = (
        (name, [Matrix(verdicts(*pair)) for pair in zip(seeds[0], *gold.links, strict=True)])
        for name, seeds in links.items()
    )
    return {name: _between(gold, baseline, own) for name, own in others}


def _between(gold: Gold, old: Sequence[Matrix], new: Sequence[Matrix]) -> LinkDifferences:
    gains = {n: old[n].errors - new[n].errors for n in range(len(old)) if old[n] != new[n]}

    def examples(numbers: Sequence[int]) -> list[LinkExample]:
        legible = [n for n in numbers if max(map(len, gold.pairs[n])) <= MOST_WORDS][:SHOWN]
        return [
            LinkExample(n + 1, gold.pairs[n], gold.links.possible[n], old[n], new[n])
            for n in legible
        ]

    by_size = sorted(gains, key=lambda number: -abs(gains[number]))
    better, worse = ([n for n in by_size if sign * gains[n] > 0] for sign in (1, -1))
    return LinkDifferences(len(gains), len(better), len(worse), examples(better), examples(worse))

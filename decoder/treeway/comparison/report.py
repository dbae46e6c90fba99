"""`report.html`: where the marks of its plots go, and the sentences where systems differ most."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from itertools import groupby
from typing import Literal, NamedTuple

from treeway.comparison import results as tables
from treeway.comparison.matrices import MOST_WORDS, link_differences
from treeway.comparison.references import Gold, Texts
from treeway.comparison.results import Breakdown, Results, Score
from treeway.corpus.links import Links
from treeway.reports.page import render

_COLOURS = 8


def report_page(
    results: Results,
    texts: Mapping[str, Texts],
    gold: Gold | None,
    links: Mapping[str, Sequence[Links]],
) -> str:
    """`links` are those of the gold pairs, for each system and seed."""
    return render(
        "comparison.html",
        results=results,
        colours={name: f"c{number % _COLOURS}" for number, name in enumerate(results.systems)},
        tables=tables,
        scores_of=scores_of,
        score_intervals=score_intervals,
        difference_intervals=difference_intervals,
        profile=profile,
        differences={name: differences(texts[name]) for name in results.tests},
        link_differences=link_differences(gold, links) if gold and links else {},
        most_words=MOST_WORDS,
    )


_TICKS = 5


@dataclass(frozen=True)
class Axis:
    ticks: list[float]

    @classmethod
    def around(cls, values: Iterable[float]) -> "Axis":
        """Round numbers that enclose the values."""
        low, *_, high = sorted([round(value, 6) for value in values] * 2)
        if high - low < 0.01:
            low, high = low - 1, high + 1
        least = (high - low) / _TICKS
        power = 10 ** math.floor(math.log10(least))
        step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)
        steps = range(math.floor(low / step), math.ceil(high / step) + 1)
        return cls([round(number * step, 9) for number in steps])

    def at(self, value: float) -> float:
        """The place of a value, in percent of the axis."""
        return round(100 * (value - self.ticks[0]) / (self.ticks[-1] - self.ticks[0]), 2)


class Range(NamedTuple):
    value: float
    low: float
    high: float


class Intervals(NamedTuple):
    axis: Axis
    systems: dict[str, Range]


class Profile(NamedTuple):
    """A breakdown as differences from the baseline, unless that is the only system."""

    axis: Axis
    systems: dict[str, list[float]]
    is_relative: bool


def scores_of(systems: Mapping[str, Mapping[str, Score]], metric: str) -> dict[str, Score]:
    return {name: scores[metric] for name, scores in systems.items()}


def score_intervals(scores: Mapping[str, Score]) -> Intervals:
    ranges = {name: Range(score.score, *score.interval) for name, score in scores.items()}
    seeds = [seed for score in scores.values() for seed in score.seeds]
    return Intervals(Axis.around([*seeds, *(x for one in ranges.values() for x in one)]), ranges)


def difference_intervals(scores: Mapping[str, Score]) -> Intervals:
    ranges = {
        name: Range(score.difference or 0, *score.difference_interval or (0, 0))
        for name, score in scores.items()
    }
    return Intervals(Axis.around(x for one in ranges.values() for x in one), ranges)


def profile(breakdown: Breakdown) -> Profile:
    systems = breakdown.systems
    baseline, *others = systems.values()
    if others:
        systems = {
            name: [score - base for score, base in zip(scores, baseline, strict=True)]
            for name, scores in systems.items()
        }
    axis = Axis.around([0, *(score for scores in systems.values() for score in scores)])
    return Profile(axis, systems, is_relative=bool(others))


SHOWN = 5
Mark = Literal["same", "moved", "right", "wrong"]
"""Words that differ are right if a reference has them, and moved if the other output has them."""


class Piece(NamedTuple):
    mark: Mark
    text: str


@dataclass(frozen=True)
class Example:
    line: int
    source: str
    references: list[str]
    gain: float
    """In this sentence's chrF."""
    baseline: list[Piece]
    system: list[Piece]


@dataclass(frozen=True)
class Differences:
    changed: int
    better: int
    worse: int
    gains: list[Example]
    losses: list[Example]


def differences(texts: Texts) -> dict[str, Differences]:
    """Between the first system and each other one, in the translations of their first seeds."""
    baseline, *others = texts.outputs
    return {name: _between(texts, baseline, name) for name in others}


def _between(texts: Texts, baseline: str, name: str) -> Differences:
    old, new = texts.outputs[baseline][0], texts.outputs[name][0]
    before, after = texts.sentence_scores[baseline], texts.sentence_scores[name]
    gains = {n: after[n] - before[n] for n in range(len(old)) if old[n] != new[n]}

    def example(number: int) -> Example:
        references = [sentences[number] for sentences in texts.references]
        pieces = marked(old[number].split(), new[number].split(), " ".join(references).split())
        return Example(number + 1, texts.sources[number], references, gains[number], *pieces)

    by_size = sorted(gains, key=lambda number: -abs(gains[number]))
    better = [number for number in by_size if gains[number] > 0]
    worse = [number for number in by_size if gains[number] < 0]
    shown = [list(map(example, numbers[:SHOWN])) for numbers in (better, worse)]
    return Differences(len(gains), len(better), len(worse), *shown)


def marked(
    old: Sequence[str], new: Sequence[str], reference: Collection[str]
) -> tuple[list[Piece], list[Piece]]:
    blocks = SequenceMatcher(None, old, new, autojunk=False).get_matching_blocks()
    old_kept = {block.a + k for block in blocks for k in range(block.size)}
    new_kept = {block.b + k for block in blocks for k in range(block.size)}

    def pieces(words: Sequence[str], kept: set[int], elsewhere: set[str]) -> list[Piece]:
        def mark(position: int) -> Mark:
            if position in kept:
                return "same"
            if words[position] in elsewhere:
                return "moved"
            return "right" if words[position] in reference else "wrong"

        runs = groupby(range(len(words)), mark)
        return [Piece(kind, " ".join(words[position] for position in run)) for kind, run in runs]

    old_rest = {word for position, word in enumerate(old) if position not in old_kept}
    new_rest = {word for position, word in enumerate(new) if position not in new_kept}
    return pieces(old, old_kept, new_rest), pieces(new, new_kept, old_rest)

"""Where the marks of the report's plots go."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from treeway.comparison.results import Breakdown, Score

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

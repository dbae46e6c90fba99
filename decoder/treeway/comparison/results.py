"""What a comparison finds. `results.json` is these records, field for field."""

from dataclasses import dataclass, field
from typing import Any, Literal

from treeway.metrics.links import LinkScores

Verdict = Literal["baseline", "better", "worse", "no clear difference", "no difference"]


@dataclass(frozen=True)
class Score:
    """One metric of one system on one test set. Intervals hold 95% of the resamples."""

    score: float
    """The mean over the seeds."""
    interval: tuple[float, float]
    seeds: list[float]
    spread: float | None
    """The standard deviation over the seeds, if there are several."""
    verdict: Verdict = "baseline"
    difference: float | None = None
    difference_interval: tuple[float, float] | None = None
    p: float | None = None


@dataclass(frozen=True)
class Breakdown:
    """Each system's score on each part of a test set."""

    parts: list[str]
    sizes: list[int]
    systems: dict[str, list[float]]


@dataclass(frozen=True)
class TestResults:
    sentences: int
    signatures: dict[str, str]
    systems: dict[str, dict[str, Score]]
    bleu_by_length: Breakdown
    word_f1_by_frequency: Breakdown


@dataclass
class SystemResults:
    """Costs are CPU seconds and peak megabytes, as if nothing had been cached."""

    settings: dict[str, Any]
    error: str | None = None
    seeds: list[int] = field(default_factory=list)
    rules: int | None = None
    alignment: LinkScores | None = None
    training: dict[str, float] | None = None
    translating: dict[str, float] | None = None


@dataclass(frozen=True)
class Results:
    title: str
    baseline: str | None
    """The first system that did not fail."""
    systems: dict[str, SystemResults]
    tests: dict[str, TestResults]
    frequencies_from: Literal["training targets", "references"]
    version: int = 1

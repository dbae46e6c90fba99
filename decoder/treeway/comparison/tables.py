"""The tables of a comparison, which the terminal, Markdown and the page all show."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from treeway.comparison.results import Results, Score, SystemResults, TestResults
from treeway.metrics.bootstrap import RESAMPLES

METHOD = (
    f"± is half of the 95% interval, from {RESAMPLES:,} resamples of the test set. A system is "
    "better or worse in BLEU if p, from the paired bootstrap, is under 0.05 and the 95% interval "
    "of its difference from the baseline excludes 0."
)
WORDY = ("system", "verdict", "settings")
"""The columns that do not hold numbers."""


class Table(NamedTuple):
    header: list[str]
    rows: list[list[str]]

    @classmethod
    def of(cls, rows: Iterable[Mapping[str, str]]) -> "Table":
        """Without the columns that are empty. Every row has the same keys."""
        rows = list(rows)
        header = [key for key in rows[0] if any(row[key] for row in rows)]
        return cls(header, [[row[key] for key in header] for row in rows])


def score_table(test: TestResults) -> Table:
    def row(name: str, scores: Mapping[str, Score]) -> dict[str, str]:
        bleu = scores["BLEU"]
        return {
            "system": name,
            "BLEU": with_interval(bleu),
            "seed SD": "" if bleu.spread is None else f"{bleu.spread:.2f}",
            "ΔBLEU": signed(bleu.difference),
            "p": "" if bleu.p is None else f"{bleu.p:.3f}",
            "verdict": bleu.verdict if len(test.systems) > 1 else "",
            "chrF": with_interval(scores["chrF"]),
            "TER": with_interval(scores["TER"]),
        }

    return Table.of(row(name, scores) for name, scores in test.systems.items())


def system_table(results: Results) -> Table:
    def cost(cost: Mapping[str, float] | None) -> str:
        return f"{cost['seconds']:,.1f} s, {cost['megabytes']:,.0f} MB" if cost else ""

    def row(name: str, system: SystemResults) -> dict[str, str]:
        return {
            "system": name,
            "AER": f"{system.alignment.error_rate:.2f}" if system.alignment else "",
            "rules": "" if system.rules is None else f"{system.rules:,}",
            "training": cost(system.training),
            "translating": cost(system.translating),
            "settings": ", ".join(_assignments(system.settings)),
        }

    return Table.of(row(name, system) for name, system in results.systems.items())


def failures(results: Results) -> list[str]:
    lines = [f"{name} failed: {one.error}" for name, one in results.systems.items() if one.error]
    if results.baseline and results.baseline != next(iter(results.systems)):
        lines.append(f"{results.baseline} is the baseline instead.")
    return lines


def with_interval(score: Score) -> str:
    low, high = score.interval
    return f"{score.score:.2f} ±{(high - low) / 2:.2f}"


def signed(difference: float | None) -> str:
    return "" if difference is None else f"{difference:+.2f}" if difference else "0.00"


def _assignments(settings: Mapping[str, Any], prefix: str = "") -> Iterator[str]:
    for key, value in settings.items():
        if isinstance(value, dict):
            yield from _assignments(value, "" if key == "options" else f"{prefix}{key}.")
        else:
            values = value if isinstance(value, list) else [value]
            shown = (str(one).lower() if isinstance(one, bool) else str(one) for one in values)
            yield f"{prefix}{key}={'+'.join(shown)}"

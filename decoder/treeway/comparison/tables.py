"""A comparison's results as tables: for a terminal, in Markdown, and for the report."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from treeway.metrics.statistics import RESAMPLES
from treeway.metrics.summed import METRICS

if TYPE_CHECKING:  # `Results` prints as its tables.
    from treeway.comparison.results import (
        AlignmentResults,
        Results,
        Score,
        SystemResults,
        TestResults,
    )

METHOD = (
    f"± is half of the 95% interval, from {RESAMPLES:,} resamples of the test set. A system is "
    "better or worse if p, from the paired bootstrap, is under 0.05 and the 95% interval of its "
    "difference from the baseline excludes 0. With several seeds, both allow for the spread "
    "between them; with one, they cover only the choice of sentences."
)
WORDY = ("system", "verdict", "settings")
"""The columns that do not hold numbers."""
RESERVED = (*METRICS, *WORDY, "p")
"""Titles of columns, which no metric plugin may have as its name."""
_MARKUP = re.compile(r"[\\`*_\[\]<>|&~#$]")


class Table(NamedTuple):
    header: list[str]
    rows: list[list[str]]

    @classmethod
    def of(cls, rows: Iterable[Mapping[str, str]]) -> Table:
        """Without the columns that are empty. Every row has the same keys."""
        rows = list(rows)
        header = [key for key in rows[0] if any(row[key] for row in rows)]
        return cls(header, [[row[key] for key in header] for row in rows])


def score_tables(test: TestResults) -> list[Table]:
    """That of the built-in metrics, and one for each plugin."""
    added = [name for name in next(iter(test.systems.values())) if name not in METRICS]
    return [_judged(test.systems, *METRICS), *(_judged(test.systems, name) for name in added)]


def alignment_table(alignment: AlignmentResults) -> Table:
    return _judged(alignment.systems, "AER", "precision", "recall")


def _judged(systems: Mapping[str, Mapping[str, Score]], metric: str, *others: str) -> Table:
    """The verdict is that of the first metric."""

    def row(name: str, scores: Mapping[str, Score]) -> dict[str, str]:
        main = scores[metric]
        return {
            "system": name,
            metric: with_interval(main),
            "seed SD": "" if main.spread is None else f"{main.spread:.2f}",
            f"Δ{metric}": signed(main.difference),
            "p": "" if main.p is None else f"{main.p:.3f}",
            "verdict": main.verdict if len(systems) > 1 else "",
            **{other: with_interval(scores[other]) for other in others},
        }

    return Table.of(row(name, scores) for name, scores in systems.items())


def system_table(results: Results) -> Table:
    def cost(cost: Mapping[str, float] | None) -> str:
        return f"{cost['seconds']:,.1f} s, {cost['megabytes']:,.0f} MB" if cost else ""

    making = "aligning" if results.alignment and not results.tests else "training"

    def row(name: str, system: SystemResults) -> dict[str, str]:
        links = None if results.alignment else system.alignment  # Or they have their own table.
        return {
            "system": name,
            "AER": f"{links.error_rate:.2f}" if links else "",
            "rules": "" if system.rules is None else f"{system.rules:,}",
            making: cost(system.training),
            "translating": cost(system.translating),
            "settings": ", ".join(assignments(system.settings)),
        }

    return Table.of(row(name, system) for name, system in results.systems.items())


def failures(results: Results) -> list[str]:
    lines = [f"{name} failed: {one.error}" for name, one in results.systems.items() if one.error]
    if results.baseline and results.baseline != next(iter(results.systems)):
        lines.append(f"{results.baseline} is the baseline instead.")
    return lines


def notices(results: Results) -> list[str]:
    return [
        f"note on {name}: {text}" for name, one in results.systems.items() for text in one.notices
    ]


def with_interval(score: Score) -> str:
    low, high = score.interval
    return f"{score.score:.2f} ±{(high - low) / 2:.2f}"


def signed(difference: float | None) -> str:
    return "" if difference is None else f"{difference:+.2f}" if difference else "0.00"


def assignments(settings: Mapping[str, Any], prefix: str = "") -> Iterator[str]:
    for key, value in settings.items():
        if isinstance(value, dict):
            yield from assignments(value, "" if key == "options" else f"{prefix}{key}.")
        else:
            values = value if isinstance(value, list) else [value]
            shown = (
                str(one).lower() if isinstance(one, bool | None) else str(one) for one in values
            )
            yield f"{prefix}{key}={'+'.join(shown)}"


def as_text(results: Results) -> str:
    return "\n\n".join(_blocks(results, str, str, _aligned))


def as_markdown(results: Results) -> str:
    blocks = _blocks(results, lambda text: f"## {_escaped(text)}", _escaped, _markdown_table)
    return "\n\n".join([f"# {_escaped(results.title)}", *blocks, METHOD]) + "\n"


def _blocks(
    results: Results,
    heading: Callable[[str], str],
    paragraph: Callable[[str], str],
    table: Callable[[Table], str],
) -> Iterator[str]:
    for name, test in results.tests.items():
        yield heading(f"{name}: {test.sentences:,} sentences")
        yield from map(table, score_tables(test))
        # In Markdown, two spaces end a line.
        yield "  \n".join(paragraph(f"{one:4} {text}") for one, text in test.signatures.items())
    if results.alignment:
        yield heading(f"Word links: {results.alignment.pairs:,} pairs")
        yield table(alignment_table(results.alignment))
    yield heading("Systems")
    yield table(system_table(results))
    yield from map(paragraph, failures(results) + notices(results))


def _aligned(table: Table) -> str:
    lines = [table.header, *table.rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    pads = [str.ljust if title in WORDY else str.rjust for title in table.header]
    return "\n".join(
        "  ".join(pad(cell, n) for pad, cell, n in zip(pads, line, widths, strict=True)).rstrip()
        for line in lines
    )


def _markdown_table(table: Table) -> str:
    rule = ["---" if title in WORDY else "--:" for title in table.header]
    lines = [table.header, rule, *table.rows]
    return "\n".join(f"| {' | '.join(map(_escaped, line))} |" for line in lines)


def _escaped(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", " ".join(text.split()))

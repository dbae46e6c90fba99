"""What a comparison finds: the records of `results.json`, and their tables as text and Markdown."""

import json
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Literal, NamedTuple

from treeway.arguments import checked
from treeway.errors import TreewayError
from treeway.files.records import typed
from treeway.files.streams import FilePath, name_of, read_chunks
from treeway.metrics.links import LinkScores
from treeway.metrics.statistics import RESAMPLES
from treeway.metrics.summed import METRICS

VERSION = 2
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
class Ngram:
    """Words of the references that one system has more often than another."""

    text: str
    found: int
    found_by_other: int
    lines: list[int]
    """The first few where only this system has it, counted from 1."""
    rules: list[str] = field(default_factory=list)
    """Those that wrote it there, the most used first."""


@dataclass(frozen=True)
class Ngrams:
    gains: list[Ngram]
    losses: list[Ngram]
    """Those that the baseline has more often, with the baseline's rules."""


@dataclass(frozen=True)
class TestResults:
    sentences: int
    signatures: dict[str, str]
    systems: dict[str, dict[str, Score]]
    bleu_by_length: Breakdown
    word_f1_by_frequency: Breakdown
    ngrams: dict[str, Ngrams] = field(default_factory=dict)


@dataclass(frozen=True)
class AlignmentResults:
    """Of the systems whose links the gold fits. The first of them is the baseline here."""

    pairs: int
    systems: dict[str, dict[str, Score]]


@dataclass(frozen=True)
class Plugin:
    kind: str
    origin: str
    """A package and its version, or a file's name."""
    version: str | None
    """What its class says."""
    sha256: str | None
    """Of its file, or of the source files of its package."""
    deterministic: bool


@dataclass(frozen=True)
class File:
    sha256: str
    bytes: int | None
    """None for what was given in memory."""


@dataclass(frozen=True)
class Provenance:
    """What ran. Each system's options and plugins stand with that system."""

    versions: dict[str, str]
    sha256: str | None
    """Of Treeway's source files."""
    files: dict[str, File]
    metrics: dict[str, Plugin]
    metric_options: dict[str, dict[str, Any]]
    experiment: dict[str, Any] | None
    """Its keys; None if something was given in memory."""
    folder: str
    """What its paths are relative to, as seen from `results.json`."""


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
    notices: list[str] = field(default_factory=list)
    arguments: dict[str, Any] = field(default_factory=dict)
    options: dict[str, dict[str, Any]] = field(default_factory=dict)
    """With defaults, but without any that differ between the seeds."""
    plugins: dict[str, Plugin] = field(default_factory=dict)


@dataclass(frozen=True)
class Results:
    """What `compare` found. It prints as its tables."""

    title: str
    baseline: str | None
    """The first system that did not fail."""
    systems: dict[str, SystemResults]
    tests: dict[str, TestResults]
    frequencies_from: Literal["training targets", "references"]
    version: int = VERSION
    translations: dict[str, dict[str, list[str]]] = field(default_factory=dict, repr=False)
    """For each test set and system, those of the first seed. `results.json` leaves them out."""
    alignment: AlignmentResults | None = None
    provenance: Provenance | None = None
    """Version 1 has none."""

    @classmethod
    @checked
    def load(cls, path: FilePath) -> "Results":
        """Open a `results.json` of any version so far."""
        content = b"".join(read_chunks(path))
        try:
            stored = json.loads(content)
            if stored["version"] > VERSION:
                raise TreewayError(
                    f"{name_of(path)} has format version {stored['version']}, but this Treeway "
                    f"reads up to {VERSION}; upgrade Treeway"
                )
            results: Results = typed(stored, cls)
        except (ValueError, KeyError, TypeError, RecursionError):
            problem = "is damaged, or is not the results.json of a comparison"
            raise TreewayError(f"{name_of(path)} {problem}") from None
        return results

    def __str__(self) -> str:
        return "\n\n".join(_blocks(self, str, str, _aligned))


METHOD = (
    f"± is half of the 95% interval, from {RESAMPLES:,} resamples of the test set. A system is "
    "better or worse if p, from the paired bootstrap, is under 0.05 and the 95% interval of its "
    "difference from the baseline excludes 0. With several seeds, both allow for the spread "
    "between them; with one, they cover only the choice of sentences."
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


RESERVED = (*METRICS, *WORDY, "p")
"""Titles of columns, which no metric plugin may have as its name."""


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

    def row(name: str, system: SystemResults) -> dict[str, str]:
        return {
            "system": name,
            "AER": f"{system.alignment.error_rate:.2f}"
            if system.alignment and not results.alignment
            else "",
            "rules": "" if system.rules is None else f"{system.rules:,}",
            "aligning" if results.alignment and not results.tests else "training": cost(
                system.training
            ),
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


_MARKUP = re.compile(r"[\\`*_\[\]<>|&~#$]")


def as_json(results: Results) -> str:
    stored = asdict(replace(results, translations={}))
    del stored["translations"]
    return json.dumps(stored, ensure_ascii=False, indent=1, default=str) + "\n"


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

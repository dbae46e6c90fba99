"""What a comparison finds: the records of `results.json`."""

import json
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Literal

from treeway.arguments import checked
from treeway.comparison.tables import as_text
from treeway.errors import TreewayError
from treeway.files.records import typed
from treeway.files.streams import FilePath, name_of, read_chunks
from treeway.metrics.links import LinkScores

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
        return as_text(self)


def as_json(results: Results) -> str:
    stored = asdict(replace(results, translations={}))
    del stored["translations"]
    return json.dumps(stored, ensure_ascii=False, indent=1, default=str) + "\n"

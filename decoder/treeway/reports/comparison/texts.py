"""The sentences of a comparison, read and checked before any training."""

from dataclasses import dataclass, field
from pathlib import Path

from treeway.errors import TreewayError
from treeway.formats.sentences import check_same_length, read_sentences
from treeway.reports.comparison.experiment import Experiment, TestSet


@dataclass(frozen=True)
class Texts:
    """Those of one test set."""

    sources: list[str]
    references: list[list[str]]
    outputs: dict[str, list[list[str]]]
    """For each system, the translations of each seed."""
    sentence_scores: dict[str, list[float]] = field(default_factory=dict)
    """For each system, the chrF of each translation of its first seed. Scoring fills it."""


def read_texts(experiment: Experiment, test: TestSet) -> Texts:
    """With the outputs that are given."""

    def read(path: Path) -> list[str]:
        sentences = read_sentences(path, experiment.encoding, surface=True)
        return [" ".join(sentence.words) for sentence in sentences]

    def paired(path: Path) -> list[str]:
        lines = read(path)
        check_same_length(test.source, len(sources), path, len(lines))
        return lines

    if not (sources := read(test.source)):
        raise TreewayError(f"{test.source} is empty, so there is nothing to score")
    given = [system for system in experiment.systems if system.outputs]
    outputs = {system.name: [paired(system.outputs[test.name])] for system in given}
    return Texts(sources, list(map(paired, test.references)), outputs)

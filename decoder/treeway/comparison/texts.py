"""The sentences of a comparison, read and checked before any training."""

from dataclasses import dataclass, field
from pathlib import Path

from treeway.comparison.experiment import Experiment, TestSet
from treeway.errors import TreewayError
from treeway.formats.sentences import check_same_length, read_sentences
from treeway.model.systems import SYSTEMS
from treeway.translation.translator import MAX_WORDS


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

    _check_source(experiment, test)
    if not (sources := read(test.source)):
        raise TreewayError(f"{test.source} is empty, so there is nothing to score")
    given = [system for system in experiment.systems if system.outputs]
    outputs = {system.name: [paired(system.outputs[test.name])] for system in given}
    return Texts(sources, list(map(paired, test.references)), outputs)


def _check_source(experiment: Experiment, test: TestSet) -> None:
    """Refuse now what would otherwise be refused only after training."""
    if not (trained := [system for system in experiment.systems if system.trainings]):
        return
    sentences = read_sentences(test.source, experiment.encoding, max_words=MAX_WORDS)
    if not sum(sentence.heads is None for sentence in sentences if sentence.words):
        return
    for system in trained:
        training = system.trainings[0]
        kind = SYSTEMS.get(training.get("system", "auto"))
        has_phrases = kind is None or "phrase" in kind.extractors or training.get("extractor")
        if not has_phrases and not training.get("parser"):
            raise TreewayError(
                f"{test.source} is plain text, but the system {system.name!r} translates trees; "
                "give it as CoNLL-U, or give the system a parser"
            )

"""What a comparison is made of. Paths are relative to the experiment file."""

from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class TestSet:
    name: str
    source: Path
    references: tuple[Path, ...]


@dataclass(frozen=True)
class System:
    """Either one that Treeway trains, or another tool's output for each test set."""

    name: str
    written: dict[str, Any]
    """Its settings as the file has them."""
    outputs: dict[str, Path] = field(default_factory=dict)
    trainings: list[dict[str, Any]] = field(default_factory=list)
    """The arguments of `train`, for each seed."""
    loading: dict[str, Any] = field(default_factory=dict)
    """The arguments of `load`."""


@dataclass(frozen=True)
class Experiment:
    title: str
    systems: list[System]
    """The first is the baseline."""
    tests: list[TestSet]
    train: list[Path]
    gold: Path | None
    encoding: str | None
    tokenize: str

    def output_names(self, system: System, test: TestSet) -> list[str]:
        """The file of each seed's translations. The first test set and seed go unnamed."""
        stem = system.name if test is self.tests[0] else f"{system.name}.{test.name}"
        further = [f"{stem}.seed{training['seed']}.txt" for training in system.trainings[1:]]
        return [f"{stem}.txt", *further]

    def all_outputs(self) -> list[str]:
        every = product(self.systems, self.tests)
        return [name for system, test in every for name in self.output_names(system, test)]

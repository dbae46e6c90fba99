from pathlib import Path

import pytest

from manual import ROOT
from treeway.comparison.experiment import read_experiment
from treeway.host.registry import Kind, Registry
from treeway.model.systems import system_named


@pytest.mark.parametrize(
    "name", [path.name for path in sorted(ROOT.glob("eval/experiments/*.toml"))]
)
def test_it_names_keys_files_and_aligners_that_exist(name, data, monkeypatch):
    monkeypatch.chdir(data)
    registry = Registry()
    trainings = [one for system in read_experiment(Path(name)).systems for one in system.trainings]
    assert trainings
    for training in trainings:
        system = system_named(training.get("system", "auto"))
        assert registry.entry(Kind.WORD_ALIGNER, training.get("aligner", system.aligner))

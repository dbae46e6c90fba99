"""Trains a system and translates with it. Each is a cached stage, in a process of its own."""

import json
import random
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NoReturn

import numpy as np

from treeway.comparison.experiment import TestSet
from treeway.errors import PluginError
from treeway.host.registry import Entry, Kind, Registry
from treeway.model.folder import ModelFolder
from treeway.model.manifest import read_manifest
from treeway.parallel.isolation import isolated
from treeway.progress import shown_by, task, without_notices
from treeway.training.cache import Cache, Stage, Work
from treeway.training.fingerprint import with_files
from treeway.training.stages import WORD_LINKS
from treeway.training.train import train
from treeway.translation.loading import load
from treeway.translation.translator import read_input, translate_each

Arguments = Mapping[str, Any]


@dataclass(frozen=True)
class Runner:
    cache: Cache
    jobs: int | None

    def rehearse(self, training: Arguments) -> None:
        """Make every check that `train` makes before its first stage, without notices."""

        def rehearse() -> None:
            # A plugin's failure is no mistake in the file: it will cost only its own system.
            with (
                suppress(_Ready, PluginError),
                shown_by(None),
                without_notices(),
                TemporaryDirectory() as scratch,
            ):
                train(**training, output=Path(scratch, "model"), cache=_Rehearsal(self.cache.path))

        if not self.cache.has("model", self._inputs(training)):
            isolated(rehearse)

    def train(self, training: Arguments) -> Stage:
        """Writes `model/`, the number of its rules, and its aligner's links."""

        def work(folder: Path) -> None:
            model = ModelFolder(folder / "model")
            with _shared_generators(training["seed"]):
                train(**training, output=model.path, cache=self.cache, jobs=self.jobs)
            (folder / "rules").write_text(str(sum(map(len, model.read_tables().values()))))
            for stage in self.cache.used:
                if stage.name == WORD_LINKS:
                    self.cache.copy(stage.files, folder / "aligned")

        return self._stage("model", self._inputs(training), work)

    def translate(
        self, model: Path, loading: Arguments, test: TestSet, encoding: str | None
    ) -> Stage:
        """Writes `lines.json`."""

        def work(folder: Path) -> None:
            translator, lines = load(model, **loading), []
            sentences = read_input(translator, test.source, encoding)
            with task(f"Translating {test.source_name}") as advance, _shared_generators(made.seed):
                for best, *_ in translate_each(translator, sentences, 1, self.jobs):
                    lines.append(best.text)
                    advance(1)
            (folder / "lines.json").write_text(json.dumps(lines))

        made = read_manifest(model)
        used = {name for names in made.plugins.values() for name in names}
        code = [
            (entry.cls, entry.version, None if entry.deterministic else made.seed)
            for entry in _plugins(loading)
            if entry.name in used
        ]
        choices = {key: value for key, value in loading.items() if key != "plugins"}
        inputs = [made.system, made.checksums, with_files(made.options), code, choices]
        name = f"translation of {test.source_name}"
        return self._stage(name, [inputs, test.source, encoding], work)

    def _stage(self, name: str, inputs: object, work: Work) -> Stage:
        stage = partial(self.cache.stage, name, inputs, work)
        return self.cache.finished(name, inputs) or isolated(stage)

    def _inputs(self, training: Arguments) -> object:
        # An edit to any plugin calls `train` again, whose own stages know what depends on it.
        return with_files(training), [(entry.cls, entry.version) for entry in _plugins(training)]


def _plugins(arguments: Arguments) -> list[Entry]:
    """Looked up for each stage, since a file may be edited while the comparison runs."""
    registry = Registry(arguments["plugins"])
    return [entry for kind in Kind for entry in registry.entries(kind)]


@contextmanager
def _shared_generators(seed: int) -> Iterator[None]:
    """Seeds `random` and `numpy.random`, for plugins that draw from them.

    Every forked run would otherwise inherit one state of numpy's, and draw the same numbers.
    """
    python, numpy = random.getstate(), np.random.get_state()
    random.seed(seed)
    np.random.seed(seed % 2**32)
    try:
        yield
    finally:
        random.setstate(python)
        np.random.set_state(numpy)


class _Ready(BaseException):
    pass


class _Rehearsal(Cache):
    def stage(self, *arguments: object, **keywords: object) -> NoReturn:
        raise _Ready

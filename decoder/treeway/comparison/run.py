"""`treeway.compare`: check everything, run each system, score, and write."""

import json
import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, chdir, suppress
from dataclasses import dataclass, replace
from functools import reduce
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from treeway.comparison.experiment import Experiment, System, read_experiment, within
from treeway.comparison.references import Gold, Texts, read_gold, read_texts
from treeway.comparison.report import report_page
from treeway.comparison.results import Results, SystemResults, as_json, as_markdown
from treeway.comparison.scoring import score_test, training_frequencies
from treeway.comparison.systems import Runner
from treeway.errors import ArgumentError, TreewayError, as_list, checked
from treeway.files.atomic import check_outputs, replacing_file
from treeway.files.streams import FilePath
from treeway.host.registry import PluginSource
from treeway.parallel.budget import Cost
from treeway.parallel.workers import job_count
from treeway.progress import notice, recorded_notices, report, task
from treeway.training.cache import Cache, check_writable_folder

REPORT = "report.html"


@checked
def compare(
    experiment: FilePath | Mapping[str, Any],
    output: FilePath | None = None,
    *,
    cache: FilePath | None = None,
    plugins: FilePath | Iterable[PluginSource] = (),
    encoding: str | None = None,
    jobs: int | None = None,
    seed: int = 0,
) -> Results:
    """Train several systems, score them, and test each against the first.

    `experiment` is a TOML file, whose folder is the current one during the call, or a dict with
    the same keys. In a dict, a text may also be an open file or a list of sentences.
    `output` names a folder for the report, the translations and, by default, the `cache`.
    A system that fails has an `error` in the results, and the others are scored.
    """
    job_count(jobs)
    sources = [
        Path(one).resolve() if isinstance(one, str | os.PathLike) else one
        for one in as_list(plugins)
    ]
    folder = None if output is None else Path(output).resolve()
    with ExitStack() as stack:
        home = folder or Path(stack.enter_context(TemporaryDirectory(prefix="treeway-")))
        runner = Runner(Cache.at(cache or home / "cache"), jobs)
        if not isinstance(experiment, Mapping):
            if not (file := Path(experiment)).is_file():
                state = "is not a file" if file.exists() else "does not exist"
                raise ArgumentError(f"{file} {state}; name an experiment file")
            stack.enter_context(chdir(file.parent))
            experiment = Path(file.name)
        planned = read_experiment(experiment, sources, seed, encoding)
        return _run(planned, _Folder(folder, planned) if folder else None, runner)


def _run(experiment: Experiment, folder: "_Folder | None", runner: Runner) -> Results:
    cache = runner.cache
    with task("Checking the experiment"):
        if folder:
            folder.check()
        texts = {test.name: read_texts(experiment, test) for test in experiment.tests}
        for system in experiment.systems:
            if system.trainings:
                with within(f"[systems.{system.name}]"):
                    runner.rehearse(system.trainings[0])
        gold = read_gold(experiment, cache)
        frequencies = {
            test: training_frequencies(experiment, of_test.tokenize, cache)
            for test, of_test in texts.items()
            if experiment.train
        }

    systems = {}
    for system in experiment.systems:
        found, model = SystemResults(system.written), None
        try:
            with recorded_notices() as notices:
                if system.trainings:
                    found, model = _trained(system, experiment, runner, texts, gold)
        except TreewayError as error:
            notice(f"the system {system.name!r} failed: {error}")
            found.error = str(error)
        systems[system.name] = replace(found, notices=notices)
        if folder:
            folder.write_system(system, model, texts)

    names = [name for name, system in systems.items() if system.error is None]
    tests = {}
    for test, of_test in texts.items() if names else ():
        texts[test] = replace(of_test, outputs={name: of_test.outputs[name] for name in names})
        counts = frequencies.get(test) or Counter(" ".join(of_test.references[0]).split())
        tests[test] = score_test(texts[test], counts, of_test.tokenize, cache)
    results = Results(
        experiment.title,
        next(iter(names), None),
        systems,
        tests,
        frequencies_from="training targets" if frequencies else "references",
        translations={
            test: {name: texts[test].outputs[name][0] for name in names} for test in tests
        },
    )
    if folder:
        folder.write_results(results, texts)
    return results


def _trained(
    system: System,
    experiment: Experiment,
    runner: Runner,
    texts: Mapping[str, Texts],
    gold: Gold | None,
) -> tuple[SystemResults, Path]:
    """The figures and the model of the first seed. Every seed's translations go into `texts`."""
    models, translations = [], []
    for training in system.trainings:
        report(f"== {system.name}" + f", seed {training['seed']}" * (len(system.trainings) > 1))
        models.append(runner.train(training))
        model = models[-1].files / "model"
        translations.append(
            {
                test.name: runner.translate(model, system.loading, test, experiment.encoding)
                for test in experiment.tests
            }
        )
    first = models[0].files
    alignment = gold.score(system.trainings[0], first / "aligned") if gold else None
    for test, of_test in texts.items():
        files = (of_seed[test].files / "lines.json" for of_seed in translations)
        of_test.outputs[system.name] = [json.loads(file.read_bytes()) for file in files]
    found = SystemResults(
        system.written,
        seeds=[training["seed"] for training in system.trainings],
        rules=int((first / "rules").read_text()),
        alignment=alignment,
        training=models[0].cost._asdict(),
        translating=reduce(Cost.then, (one.cost for one in translations[0].values()))._asdict(),
    )
    return found, first / "model"


@dataclass(frozen=True)
class _Folder:
    path: Path
    experiment: Experiment

    def check(self) -> None:
        """Refuse, before any work, what would stop the writing or lose a file."""
        check_writable_folder(self.path)
        files = [given for given in self._inputs() if isinstance(given, os.PathLike)]
        check_outputs([self.path / name for name in self.experiment.all_outputs()], files)

    def write_system(self, system: System, model: Path | None, texts: Mapping[str, Texts]) -> None:
        """If the system failed, an earlier run's files go, since they would pass for this one's."""
        for test in self.experiment.tests:
            runs = texts[test.name].outputs.get(system.name)
            for number, name in enumerate(self.experiment.output_names(system, test)):
                if runs:
                    self._write(name, "".join(f"{line}\n" for line in runs[number]))
                else:
                    (self.path / name).unlink(missing_ok=True)
        # `models/NAME` leads into the cache, on file systems that have links.
        link = self.path / "models" / system.name
        with suppress(OSError):
            if link.is_symlink():
                link.unlink()
            if model:
                link.parent.mkdir(parents=True, exist_ok=True)
                link.symlink_to(os.path.relpath(model, link.parent.resolve()))

    def write_results(self, results: Results, texts: Mapping[str, Texts]) -> None:
        self._write("results.json", as_json(results))
        self._write("results.md", as_markdown(results))
        self._write(REPORT, report_page(results, texts))

    def _write(self, name: str, text: str) -> None:
        self.path.mkdir(parents=True, exist_ok=True)
        with replacing_file(self.path / name) as file:
            file.write(text)

    def _inputs(self) -> Iterator[object]:
        for test in self.experiment.tests:
            yield from (test.source, *test.references)
        yield from (self.experiment.gold, *self.experiment.train)
        for system in self.experiment.systems:
            yield from system.outputs.values()
            for training in system.trainings[:1]:
                yield from (*training.values(), *(training.get("dev") or ()))

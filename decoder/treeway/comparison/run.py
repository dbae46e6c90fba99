"""`treeway.compare`: check everything, run each system, score, and write."""

import json
import os
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from functools import reduce
from pathlib import Path

from treeway.comparison.experiment import Experiment, System
from treeway.comparison.references import Gold, Texts, read_gold, read_texts
from treeway.comparison.report import report_page
from treeway.comparison.results import Results, SystemResults, as_markdown
from treeway.comparison.scoring import score_test, training_frequencies
from treeway.comparison.systems import Runner
from treeway.comparison.values import within
from treeway.errors import TreewayError
from treeway.files.atomic import check_outputs, replacing_file
from treeway.parallel.budget import Cost
from treeway.progress import notice, report, task
from treeway.training.cache import Cache, check_writable_folder


def compare(experiment: Experiment, output: Path, cache: Cache, jobs: int | None) -> Results:
    """The experiment's folder must be the current one. A system that fails has an `error`."""
    folder, runner = ResultsFolder(output, experiment), Runner(cache, jobs)
    with task("Checking the experiment"):
        folder.check()
        texts = {test.name: read_texts(experiment, test) for test in experiment.tests}
        for system in experiment.systems:
            if system.trainings:
                with within(f"[systems.{system.name}]"):
                    runner.rehearse(system.trainings[0])
        run = _Run(experiment, folder, texts, read_gold(experiment, cache))
        frequencies = training_frequencies(experiment, cache) if experiment.train else None

    systems = {}
    for system in experiment.systems:
        try:
            systems[system.name] = run.system(system, runner)
        except TreewayError as error:
            notice(f"the system {system.name!r} failed: {error}")
            systems[system.name] = SystemResults(system.written, error=str(error))
        folder.write_outputs(system, texts)

    names = [name for name, system in systems.items() if system.error is None]
    tests = {}
    for test, of_test in texts.items() if names else ():
        texts[test] = replace(of_test, outputs={name: of_test.outputs[name] for name in names})
        counts = frequencies or Counter(" ".join(of_test.references[0]).split())
        tests[test] = score_test(texts[test], counts, experiment.tokenize, cache)
    results = Results(
        experiment.title,
        next(iter(names), None),
        systems,
        tests,
        frequencies_from="training targets" if frequencies else "references",
    )
    folder.write_results(results, texts)
    return results


@dataclass(frozen=True)
class _Run:
    experiment: Experiment
    folder: "ResultsFolder"
    texts: dict[str, Texts]
    gold: Gold | None

    def system(self, system: System, runner: Runner) -> SystemResults:
        """Adds the system's translations to `texts`. The figures are those of its first seed."""
        if not system.trainings:
            return SystemResults(system.written)
        self.folder.link_model(system, None)
        models, translations = [], []
        for training in system.trainings:
            report(f"== {system.name}" + f", seed {training['seed']}" * (len(system.trainings) > 1))
            models.append(runner.train(training))
            model, encoding = models[-1].files / "model", self.experiment.encoding
            translations.append(
                {
                    test.name: runner.translate(model, system.loading, test.source, encoding)
                    for test in self.experiment.tests
                }
            )
        first = models[0].files
        alignment = self.gold.score(system.trainings[0], first / "aligned") if self.gold else None
        self.folder.link_model(system, first / "model")
        for test, texts in self.texts.items():
            files = (of_seed[test].files / "lines.json" for of_seed in translations)
            texts.outputs[system.name] = [json.loads(file.read_bytes()) for file in files]
        return SystemResults(
            system.written,
            seeds=[training["seed"] for training in system.trainings],
            rules=int((first / "rules").read_text()),
            alignment=alignment,
            training=models[0].cost._asdict(),
            translating=reduce(Cost.then, (one.cost for one in translations[0].values()))._asdict(),
        )


REPORT = "report.html"


@dataclass(frozen=True)
class ResultsFolder:
    path: Path
    experiment: Experiment

    def check(self) -> None:
        """Refuse, before any work, what would stop the writing or lose a file."""
        check_writable_folder(self.path)
        check_outputs([self.path / name for name in self.experiment.all_outputs()], self._inputs())

    def write_outputs(self, system: System, texts: Mapping[str, Texts]) -> None:
        """If the system failed, an earlier run's files go, since they would pass for this one's."""
        for test in self.experiment.tests:
            runs = texts[test.name].outputs.get(system.name)
            for number, name in enumerate(self.experiment.output_names(system, test)):
                if runs:
                    self._write(name, "".join(f"{line}\n" for line in runs[number]))
                else:
                    (self.path / name).unlink(missing_ok=True)

    def link_model(self, system: System, model: Path | None) -> None:
        """`models/NAME` leads into the cache, on file systems that have links."""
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

    def _inputs(self) -> Iterator[Path]:
        for test in self.experiment.tests:
            yield from (test.source, *test.references)
        yield from filter(None, [self.experiment.gold, *self.experiment.train])
        for system in self.experiment.systems:
            yield from system.outputs.values()
            for training in system.trainings[:1]:
                values = [*training.values(), *(training.get("dev") or ())]
                yield from (Path(value) for value in values if isinstance(value, os.PathLike))


def as_json(results: Results) -> str:
    return json.dumps(asdict(results), ensure_ascii=False, indent=1, default=str) + "\n"

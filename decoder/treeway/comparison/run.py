"""A comparison from start to end: check everything, run each system, score, and write."""

import json
from collections import Counter
from dataclasses import dataclass, replace
from functools import reduce
from pathlib import Path

from treeway.comparison.experiment import Experiment, System
from treeway.comparison.folder import ResultsFolder
from treeway.comparison.gold import Gold, read_gold
from treeway.comparison.results import Results, SystemResults
from treeway.comparison.scoring import score_test, training_frequencies
from treeway.comparison.systems import Runner
from treeway.comparison.texts import Texts, read_texts
from treeway.comparison.values import within
from treeway.errors import TreewayError
from treeway.parallel.cost import Cost
from treeway.progress import notice, report, task
from treeway.training.cache import Cache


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
    folder: ResultsFolder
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

"""`treeway.compare`: check everything, run each system, score, and write."""

import json
import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, chdir, suppress
from dataclasses import dataclass, replace
from functools import partial, reduce
from pathlib import Path
from typing import Any

from treeway.alignment.words import align
from treeway.arguments import as_list, checked
from treeway.comparison.experiment import Experiment, System, TestSet, read_experiment, within
from treeway.comparison.ngrams import add_rules
from treeway.comparison.provenance import (
    arguments_of,
    common_options,
    notice_changes,
    pinned,
    plugin_of,
    provenance_of,
    recorded_experiment,
)
from treeway.comparison.references import Gold, Texts, read_gold, read_texts
from treeway.comparison.report import report_page
from treeway.comparison.results import Results, SystemResults, TestResults, as_json
from treeway.comparison.scoring import (
    AddedMetrics,
    score_alignment,
    score_test,
    training_frequencies,
)
from treeway.comparison.systems import Runner, parts_of
from treeway.comparison.tables import as_markdown
from treeway.corpus.links import Links
from treeway.errors import ArgumentError, TreewayError
from treeway.files.atomic import check_outputs, replacing_file
from treeway.files.streams import FilePath
from treeway.formats.links import format_links
from treeway.host.registry import PluginSource, Registry
from treeway.metrics.links import score_links
from treeway.parallel.cost import Cost
from treeway.parallel.spill import scratch_folder
from treeway.parallel.workers import job_count
from treeway.platforms import relative_path
from treeway.progress import notice, recorded_notices, report, task
from treeway.training.cache import Cache, check_writable_folder
from treeway.training.memories import memories_among
from treeway.training.stages import stored_links
from treeway.training.train import train
from treeway.translation.loading import load
from treeway.translation.postprocessing import notice_remembered

REPORT = "report.html"
RESULTS = "results.json"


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
    metrics: str | Iterable[str] = (),
) -> Results:
    """Train several systems, score them, and test each against the first.

    `experiment` is a TOML file, whose folder is the current one during the call, or a dict with
    the same keys. In a dict, a text may also be an open file or a list of sentences. The
    `results.json` of an earlier run repeats that run. `plugins` and `metrics` add to its own.
    `output` names a folder for the report, the translations and, by default, the `cache`.
    A system that fails has an `error` in the results, and the others are scored.
    """
    job_count(jobs)  # Refuses a wrong number before any work.
    sources = [
        Path(one).resolve() if isinstance(one, str | os.PathLike) else one
        for one in as_list(plugins)
    ]
    folder = None if output is None else Path(output).resolve()
    with ExitStack() as stack:
        home = folder or stack.enter_context(scratch_folder())
        runner = Runner(Cache.at(cache or home / "cache"), jobs)
        earlier = None
        if not isinstance(experiment, Mapping):
            if not (file := Path(experiment)).is_file():
                state = "is not a file" if file.exists() else "does not exist"
                raise ArgumentError(f"{file} {state}; name an experiment file")
            experiment, place = Path(file.name), file.parent
            if file.suffix == ".json":
                check_outputs([folder and folder / RESULTS], [file])
                experiment, place = recorded_experiment(earlier := Results.load(file), file)
            stack.enter_context(chdir(place))
        planned = read_experiment(experiment, sources, seed, encoding, as_list(metrics))
        planned = pinned(planned, earlier) if earlier else planned
        results = _run(planned, _Folder(folder, planned) if folder else None, runner)
    if earlier:
        notice_changes(earlier, results)
    return results


@dataclass(frozen=True)
class _Ran:
    """What a system gave. The model is that of its first seed; links are given for each seed."""

    results: SystemResults
    model: Path | None = None
    gold_pairs: Sequence[Links] = ()
    all_pairs: Sequence[Links] = ()


def _run(experiment: Experiment, folder: "_Folder | None", runner: Runner) -> Results:
    cache, metrics = runner.cache, AddedMetrics(Registry(experiment.plugins), experiment.metrics)
    with task("Checking the experiment"):
        if folder:
            folder.check()
        texts = {test.name: read_texts(experiment, test) for test in experiment.tests}
        gold = read_gold(experiment, cache)
        _rehearse(experiment, runner, gold)
        if texts:
            metrics.rehearse(next(iter(texts.values())))
        frequencies = {
            test: training_frequencies(experiment, of_test.tokenize, cache)
            for test, of_test in texts.items()
            if experiment.train and not memories_among(experiment.train, encoding=None)
        }
        provenance = provenance_of(experiment, metrics.registry, folder.path if folder else None)

    # Train and translate, or align.
    ran = {}
    for system in experiment.systems:
        ran[system.name] = _run_system(system, experiment, runner, texts, gold)
        if folder:
            folder.write_system(system, ran[system.name], texts)

    # Score the systems that did not fail.
    names = [name for name, one in ran.items() if one.results.error is None]
    tests = {}
    for test in experiment.tests if names else ():
        outputs = {name: texts[test.name].outputs[name] for name in names}
        own = texts[test.name] = replace(texts[test.name], outputs=outputs)
        counts = frequencies.get(test.name) or Counter(" ".join(own.references[0]).split())
        tests[test.name] = score_test(own, counts, cache, metrics)
        _add_rules(tests[test.name], test, own, experiment, ran, runner)
    links = {name: one.gold_pairs for name, one in ran.items() if one.gold_pairs}
    results = Results(
        experiment.title,
        next(iter(names), None),
        {name: one.results for name, one in ran.items()},
        tests,
        frequencies_from="training targets" if frequencies else "references",
        translations={
            test: {name: texts[test].outputs[name][0] for name in names} for test in tests
        },
        alignment=score_alignment(links, gold.links) if gold and links else None,
        provenance=provenance,
    )
    if folder:
        folder.write_results(results, report_page(results, texts, gold, links))
    return results


def _rehearse(experiment: Experiment, runner: Runner, gold: Gold | None) -> None:
    for system in experiment.systems:
        with within(f"[systems.{system.name}]"):
            if gold and not experiment.tests:
                runner.rehearse_aligning(system.trainings[0], gold)
            elif system.trainings:
                runner.rehearse(system.trainings[0])


def _add_rules(
    scored: TestResults,
    test: TestSet,
    texts: Texts,
    experiment: Experiment,
    ran: Mapping[str, _Ran],
    runner: Runner,
) -> None:
    """To the n-grams in which the systems differ, the rules that wrote them."""
    for system in experiment.systems:
        if model := ran[system.name].model:
            derive = partial(runner.derivations, model, system.loading, test, experiment.encoding)
            add_rules(scored.ngrams, system.name, texts, derive)


def _run_system(
    system: System,
    experiment: Experiment,
    runner: Runner,
    texts: Mapping[str, Texts],
    gold: Gold | None,
) -> _Ran:
    ran = _Ran(SystemResults(system.written))
    try:
        with recorded_notices() as notices:
            if gold and not experiment.tests:
                ran = _aligned(system, runner, gold)
            elif system.trainings:
                ran = _trained(system, experiment, runner, texts, gold)
            translations = [of_test.outputs[system.name] for of_test in texts.values()]
            runs = [*zip(*translations, strict=True)] or [tuple(one) for one in ran.gold_pairs]
            _notice_sampling(ran.results, runs, len(experiment.systems) > 1)
    except TreewayError as error:
        notice(f"the system {system.name!r} failed: {error}")
        ran.results.error = str(error)
    ran.results.notices = notices
    if gold and ran.gold_pairs:
        ran.results.alignment = score_links(ran.gold_pairs[0], gold.links)
    return ran


def _trained(
    system: System,
    experiment: Experiment,
    runner: Runner,
    texts: Mapping[str, Texts],
    gold: Gold | None,
) -> _Ran:
    """Every seed's translations go into `texts`."""
    stages, models, translations, links = [], [], [], []
    for training in _announced(system):
        stages.append(runner.train(training))
        models.append(stages[-1].files / "model")
        translations.append(
            {
                test.name: runner.translate(models[-1], system.loading, test, experiment.encoding)
                for test in experiment.tests
            }
        )
        if gold and (aligned := gold.links_of(training, stages[-1].files / "aligned")):
            links.append(aligned)
    for test, of_test in texts.items():
        files = (of_seed[test].files / "lines.json" for of_seed in translations)
        of_test.outputs[system.name] = [json.loads(file.read_bytes()) for file in files]
        remembered = int((translations[0][test].files / "remembered").read_text("utf-8"))
        notice_remembered(
            remembered, len(of_test.outputs[system.name][0]), f"the test set {test!r}"
        )
    found = _described(system, models, train, load)
    found.rules = int((stages[0].files / "rules").read_text("utf-8"))
    found.training = stages[0].cost._asdict()
    found.translating = reduce(Cost.then, (one.cost for one in translations[0].values()))._asdict()
    return _Ran(found, models[0], links)


def _aligned(system: System, runner: Runner, gold: Gold) -> _Ran:
    stages = list(map(runner.align, _announced(system)))
    links = [stored_links(stage.files) for stage in stages]
    found = _described(system, [None] * len(stages), align)
    found.training = stages[0].cost._asdict() if found.plugins else None
    return _Ran(found, None, list(map(gold.last, links)), links)


def _announced(system: System) -> Iterator[dict[str, Any]]:
    for training in system.trainings:
        report(f"== {system.name}" + f", seed {training['seed']}" * (len(system.trainings) > 1))
        yield training


def _described(system: System, models: Sequence[Path | None], *calls: object) -> SystemResults:
    parts = list(map(parts_of, system.trainings, models))
    return SystemResults(
        system.written,
        seeds=[training["seed"] for training in system.trainings],
        arguments=arguments_of(system, *calls),
        options=common_options([one.options for one in parts]),
        plugins={entry.name: plugin_of(entry) for entry in parts[0].plugins},
    )


def _notice_sampling(system: SystemResults, runs: Sequence[object], is_compared: bool) -> None:
    """Where a spread that is missing or zero may not be the true one."""
    if len(runs) == 1 and is_compared:
        advice = "if it samples, one run cannot show its spread, so give seeds = [0, 1, 2]"
    elif len(runs) > 1 and all(run == runs[0] for run in runs):
        advice = (
            "yet every seed gave the same; if it samples, let its constructor make the generator"
        )
    else:
        return
    for name, plugin in system.plugins.items():
        if not plugin.deterministic:
            notice(f"the {plugin.kind} {name!r} does not say that it is deterministic; {advice}")


@dataclass(frozen=True)
class _Folder:
    path: Path
    experiment: Experiment

    def check(self) -> None:
        """Refuse, before any work, what would stop the writing or lose a file."""
        check_writable_folder(self.path)
        outputs = [self.path / name for name in self.experiment.all_outputs()]
        check_outputs(outputs, self.experiment.files())

    def write_system(self, system: System, ran: _Ran, texts: Mapping[str, Texts]) -> None:
        """If the system failed, an earlier run's files go, since they would pass for this one's."""
        for test in self.experiment.tests:
            self._write_runs(system, test, texts[test.name].outputs.get(system.name, []))
        if not self.experiment.tests:
            self._write_runs(system, None, [map(format_links, one) for one in ran.all_pairs])
        # `models/NAME` leads into the cache, on file systems that have links.
        link = self.path / "models" / system.name
        with suppress(OSError):
            if link.is_symlink():
                link.unlink()
            if ran.model:
                link.parent.mkdir(parents=True, exist_ok=True)
                link.symlink_to(relative_path(ran.model, link.parent.resolve()))

    def write_results(self, results: Results, page: str) -> None:
        self._write(RESULTS, as_json(results))
        self._write("results.md", as_markdown(results))
        self._write(REPORT, page)

    def _write_runs(
        self, system: System, test: TestSet | None, runs: Sequence[Iterable[str]]
    ) -> None:
        for number, name in enumerate(self.experiment.output_names(system, test)):
            if runs:
                self._write(name, "".join(f"{line}\n" for line in runs[number]))
            else:
                (self.path / name).unlink(missing_ok=True)

    def _write(self, name: str, text: str) -> None:
        self.path.mkdir(parents=True, exist_ok=True)
        with replacing_file(self.path / name) as file:
            file.write(text)

"""Trains a system, and translates or aligns. Each is a cached stage, in a process of its own."""

import json
import os
import random
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

import numpy as np

from treeway.alignment.node_runs import TreeAlignerRun
from treeway.alignment.word_runs import DEFAULT_ALIGNER, align_corpus
from treeway.comparison.experiment import TestSet
from treeway.comparison.ngrams import Derivation
from treeway.comparison.references import Gold
from treeway.corpus.parallel import Corpus
from treeway.errors import PluginError, TreewayError
from treeway.formats.links import given_links
from treeway.formats.sentences import read_corpus
from treeway.host.importing import forget_files
from treeway.host.options import Options, check_names
from treeway.host.registry import Entry, Kind, Registry
from treeway.model.folder import ModelFolder
from treeway.model.manifest import ROLES, read_manifest
from treeway.parallel.isolation import isolated
from treeway.parallel.spill import scratch_folder
from treeway.progress import notice, shown_by, task, without_notices
from treeway.training.cache import Cache, Stage, Work
from treeway.training.fingerprint import plugin_input, seeded_options, with_files
from treeway.training.stages import WORD_LINKS, store_links
from treeway.training.train import train
from treeway.translation.loading import load
from treeway.translation.postprocessing import is_remembered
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
                scratch_folder() as scratch,
            ):
                train(**training, output=scratch / "model", cache=_Rehearsal(self.cache.path))

        if not self.cache.has("model", self._inputs(training)):
            isolated(rehearse)

    def train(self, training: Arguments) -> Stage:
        """Writes `model/`, the number of its rules, and its aligner's links."""

        def work(folder: Path) -> None:
            model, earlier = ModelFolder(folder / "model"), len(self.cache.used)
            with _shared_generators(training["seed"]):
                train(**training, output=model.path, cache=self.cache, jobs=self.jobs)
            (folder / "rules").write_text(str(sum(map(len, model.read_tables().values()))), "utf-8")
            for stage in self.cache.used[earlier:]:
                if stage.name == WORD_LINKS:
                    self.cache.copy(stage.files, folder / "aligned")

        return self._stage("model", self._inputs(training), work)

    def translate(
        self, model: Path, loading: Arguments, test: TestSet, encoding: str | None
    ) -> Stage:
        """Writes `lines.json`, and the number of lines that were `remembered`."""

        def work(folder: Path) -> None:
            translator, lines, remembered = load(model, **loading), [], 0
            sentences = read_input(translator, test.source, encoding)
            seed = read_manifest(model).seed
            with task(f"Translating {test.source_name}") as advance, _shared_generators(seed):
                for best, *_ in translate_each(translator, sentences, 1, self.jobs):
                    lines.append(best.text)
                    remembered += is_remembered(best)
                    advance(1)
            (folder / "lines.json").write_text(json.dumps(lines), "utf-8")
            (folder / "remembered").write_text(str(remembered), "utf-8")

        name = f"translation of {test.source_name}"
        return self._stage(name, [_loaded(model, loading), test.source, encoding], work)

    def derivations(
        self,
        model: Path,
        loading: Arguments,
        test: TestSet,
        encoding: str | None,
        lines: Sequence[int],
    ) -> dict[int, Derivation]:
        """Some lines again, with their rules, which would add to the cost of translating."""

        def work(folder: Path) -> None:
            translator = load(model, **loading)
            sentences = list(read_input(translator, test.source, encoding))
            asked = [sentences[line - 1] for line in lines]
            with task("Finding the rules behind the differences"):
                lists = translate_each(translator, asked, 1, self.jobs, explain=True)
                found = [Derivation.of(best) for best, *_ in lists]
            (folder / "rules.json").write_text(json.dumps(found), "utf-8")

        inputs = [_loaded(model, loading), test.source, encoding, lines]
        try:
            with without_notices():  # Translating gave them.
                stage = self._stage("derivations", inputs, work)
        except TreewayError as error:
            notice(f"the report lacks some of the rules behind its n-grams: {error}")
            return {}
        found = json.loads((stage.files / "rules.json").read_bytes())
        return {line: Derivation(*one) for line, one in zip(lines, found, strict=True)}

    def rehearse_aligning(self, aligning: Arguments, gold: Gold) -> None:
        def rehearse() -> None:
            with suppress(PluginError), shown_by(None), without_notices():
                entries, options = parts_of(aligning, None)
                for entry in entries:
                    Registry(aligning["plugins"]).create(entry.kind, entry.name, options)
                if not gold.fits(corpus := _corpus(aligning)):
                    raise TreewayError("its last training pairs are not those of the gold links")
                if aligning.get("links") is not None:
                    given_links(aligning["links"], corpus, aligning["encoding"])

        isolated(rehearse)

    def align(self, aligning: Arguments) -> Stage:
        """Stores the links that `treeway align` gives, or the given ones."""
        entries, options = parts_of(aligning, None).plugins, aligning["options"]
        seed, encoding = aligning["seed"], aligning["encoding"]

        def work(folder: Path) -> None:
            corpus = _corpus(aligning)
            if not entries:
                return store_links(given_links(aligning["links"], corpus, encoding), folder)
            name, registry = entries[0].name, Registry(aligning["plugins"])
            with _shared_generators(seed):
                found = align_corpus(corpus, name, registry, options, jobs=self.jobs, seed=seed)
            return store_links(found.links, folder)

        files = [aligning.get(key) for key in ("source", "target", "links")]
        code = [plugin_input(one, options.get(one.name, {}), seed) for one in entries]
        return self._stage("alignment", [files, encoding, code], work)

    def _stage(self, name: str, inputs: object, work: Work) -> Stage:
        parent = os.getpid()

        def stage() -> Stage:
            if os.getpid() != parent:  # A generator made on import would be the same in each fork.
                forget_files()
            return self.cache.stage(name, inputs, work)

        return self.cache.finished(name, inputs) or isolated(stage)

    def _inputs(self, training: Arguments) -> object:
        # An edit to any plugin calls `train` again, whose own stages know what depends on it.
        return with_files(training), [(entry.cls, entry.version) for entry in _plugins(training)]


def _corpus(arguments: Arguments) -> Corpus:
    source, target = arguments["source"], arguments.get("target")
    return read_corpus(source, target, arguments["encoding"], surface_target=True)


def _loaded(model: Path, loading: Arguments) -> object:
    """As an input: all that decides a loaded model's translations."""
    made = read_manifest(model)
    used = {name for names in made.plugins.values() for name in names}
    code = [
        (entry.cls, entry.version, None if entry.deterministic else made.seed)
        for entry in _plugins(loading)
        if entry.name in used
    ]
    choices = {key: value for key, value in loading.items() if key != "plugins"}
    return [made.system, made.checksums, with_files(made.options), code, choices]


class Parts(NamedTuple):
    plugins: list[Entry]
    options: Options
    """All of them, with their defaults."""


def parts_of(training: Arguments, model: Path | None) -> Parts:
    """What one seed's run is made of. Without a model, that is an aligner or nothing."""
    registry, given, seed = Registry(training["plugins"]), training["options"], training["seed"]

    def with_defaults(entry: Entry) -> dict[str, Any]:
        return seeded_options(entry, given.get(entry.name, {}), seed)

    if model is None:
        has_links, name = training.get("links") is not None, training.get("aligner")
        if has_links and name:
            raise TreewayError("give links or aligner, not both")
        names = [] if has_links else [name or DEFAULT_ALIGNER]
        entries = [registry.entry(Kind.WORD_ALIGNER, name) for name in names]
        check_names(given, names)
        return Parts(entries, {one.name: with_defaults(one) for one in entries})
    made = read_manifest(model)
    entries = [
        registry.entry(kind, name)
        for kind, role in ROLES.items()
        if kind is not Kind.TREE_ALIGNER
        for name in made.plugins.get(role, ())
    ]
    estimates = not training.get("lm") or training.get("monolingual")
    options = {name: own for name, own in made.options.items() if name != "lm" or estimates}
    for name in made.plugins.get(ROLES[Kind.TREE_ALIGNER], ()):  # It may have parts of its own.
        for member in TreeAlignerRun(name, registry, given, seed).members:
            entries.append(registry.entry(Kind.TREE_ALIGNER, member))
            options[member] = with_defaults(entries[-1])
    return Parts(entries, options)


def _plugins(arguments: Arguments) -> list[Entry]:
    """Looked up for each stage, since a file may be edited while the comparison runs."""
    registry = Registry(arguments["plugins"])
    return [entry for kind in Kind if kind is not Kind.METRIC for entry in registry.entries(kind)]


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
    """`train` has come to its first stage, and so has passed all its checks."""


class _Rehearsal(Cache):
    """Stops a run at its first stage."""

    def stage(self, *arguments: object, **keywords: object) -> NoReturn:
        raise _Ready

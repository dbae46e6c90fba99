"""What a comparison is made of, read from an experiment file or from a dict with the same keys.

A system's keys are the arguments of `train` and `load`. Paths are relative to the current folder.
"""

import os
import re
import tomllib
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import Any

from treeway.alignment.words import align
from treeway.corpus.links import Links
from treeway.corpus.parallel import Corpus
from treeway.corpus.text import Text
from treeway.errors import ArgumentError, PluginError, TreewayError
from treeway.files.lines import read_lines
from treeway.formats.links import LinksFile
from treeway.formats.sentences import read_corpus, read_text, text_name
from treeway.host.options import choices, keywords, layered, parse_assignments, typed_table
from treeway.host.registry import PluginSource
from treeway.metrics.tokenisers import TOKENIZERS, check_tokenizer
from treeway.training.train import train
from treeway.translation.loading import load

Sentences = Path | Text


@dataclass(frozen=True)
class TestSet:
    name: str
    source: Sentences
    references: tuple[Sentences, ...]

    @property
    def source_name(self) -> str:
        return text_name(self.source, f"the source of {self.name!r}")


@dataclass(frozen=True)
class System:
    """Either one that Treeway trains, or another tool's output for each test set."""

    name: str
    written: dict[str, Any]
    """Its settings as the file has them."""
    outputs: dict[str, Sentences] = field(default_factory=dict)
    trainings: list[dict[str, Any]] = field(default_factory=list)
    """The arguments of `train` for each seed; of `align`, if aligners are compared alone."""
    loading: dict[str, Any] = field(default_factory=dict)
    """The arguments of `load`."""


@dataclass(frozen=True)
class Experiment:
    title: str
    systems: list[System]
    """The first is the baseline."""
    tests: list[TestSet]
    """With none, aligners are compared alone."""
    train: list[Sentences]
    gold: Path | None
    encoding: str | None
    tokenize: str | None
    """None if each test set's references choose."""
    metrics: dict[str, dict[str, Any]]
    """The options of each metric plugin."""
    plugins: list[PluginSource]
    document: dict[str, Any]
    """Its keys as they were given, with what the call or the command added."""

    @property
    def is_raw(self) -> bool:
        return any(training.get("raw") for system in self.systems for training in system.trainings)

    def output_names(self, system: System, test: TestSet | None) -> list[str]:
        """The file of each seed's translations or links. The first test and seed go unnamed."""
        stem = f"{system.name}.{test.name}" if test and test is not self.tests[0] else system.name
        further = [f"{stem}.seed{training['seed']}" for training in system.trainings[1:]]
        return [f"{name}.{'txt' if test else 'links'}" for name in (stem, *further)]

    def all_outputs(self) -> list[str]:
        tests: Sequence[TestSet | None] = self.tests
        every = product(self.systems, tests or [None])
        return [name for system, test in every for name in self.output_names(system, test)]

    def files(self) -> list[Path]:
        """All that it names, but for those in options."""
        given: list[object] = [self.gold, self.train, self.plugins]
        given += [[test.source, test.references] for test in self.tests]
        given += [[one.outputs, one.trainings[:1], one.loading] for one in self.systems]
        paths = (Path(value) for _, value in leaves(given) if isinstance(value, os.PathLike))
        return list(dict.fromkeys(paths))


def leaves(value: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    """What nested tables and lists hold, each after a key such as `data.test[0]`."""
    if isinstance(value, Mapping):
        for name, each in value.items():
            yield from leaves(each, f"{key}.{name}" if key else name)
    elif isinstance(value, list | tuple):
        for number, each in enumerate(value):
            yield from leaves(each, f"{key}[{number}]")
    else:
        yield key, value


MAX_CHARACTERS = 1_000_000
_FILE_NAME = re.compile(r"[^./\\\x00-\x1f][^/\\\x00-\x1f]{0,49}")
_TOP = {
    "title": str,
    "plugins": list[Path],
    "seeds": list[int],
    "tokenize": str,
    "metrics": dict[str, dict[str, Any]] | list[str],
    "data": dict[str, Any],
    "defaults": dict[str, Any],
    "systems": dict[str, Any],
}
_DATA = {
    "train": list[Sentences],
    "dev": tuple[Sentences, Sentences],
    "test": dict[str, list[Sentences]] | list[Sentences],
    "gold": Path,
    "encoding": str,
}
_TRAINING = {key: hint for key, hint in keywords(train).items() if key not in ("jobs", "cache")}
_TRAINING |= {  # An experiment has fewer ways to write these than `train` has.
    "dev": tuple[Sentences, Sentences] | None,
    "links": Path | Links | None,
    "monolingual": Path | None,
    "extractor": str | list[str] | None,
    "features": list[str],
    "without": list[str],
    "plugins": list[Path],
}
_LOADING = {key: hint for key, hint in keywords(load).items() if key not in _TRAINING}
_FLAGS = {
    "plugin": list[Path],
    "feature": list[str],
    "set": list[str],
    "links_from_one": bool,
    "links_target_first": bool,
}
"""Those of `treeway train` that `train` spells in another way."""
KEYS = {"train": list[Sentences], "seeds": list[int], **_TRAINING, **_LOADING, **_FLAGS}
_ALIGNING = {"train", "seeds", "links", *keywords(align), *_FLAGS} - {"feature"}
_OUTPUT = {"output": dict[str, Sentences] | Sentences}


def read_experiment(
    given: Path | Mapping[str, Any],
    plugins: Sequence[PluginSource] = (),
    seed: int = 0,
    encoding: str | None = None,
    metrics: Sequence[str] = (),
) -> Experiment:
    """`plugins` and `metrics` add to the file's; `seed` and `encoding` count if it has none."""
    document = _document(given) if isinstance(given, Path) else None
    with within(text_name(given, "experiment")):
        document = _in_memory(given) if document is None else document
        top = typed_table(document, _TOP)
        with within("[data]"):
            data = typed_table(top.get("data", {}), _DATA)
            data.setdefault("encoding", encoding)
            tests = [] if _is_for_aligners(data) else _test_sets(data.get("test"))
        shared: dict[str, Any] = {
            key: data[key] for key in ("train", "dev", "encoding") if key in data
        }
        shared["plugins"] = plugins = [*top.get("plugins", ()), *plugins]
        shared["seeds"] = seeds = _seeds(top.get("seeds", [seed]))
        with within("[defaults]"):
            shared = _settings(top.get("defaults", {}), shared, tests)
        measures = _metrics(top.get("metrics", {}), metrics)
        if not tests and (measures or "tokenize" in top):
            raise _needs_test("metrics" if measures else "tokenize")
        title = top.get("title", given.stem if isinstance(given, Path) else "Comparison")
        added = {"title": title, "seeds": seeds, "plugins": plugins, "metrics": measures}
        if data["encoding"]:
            added["data"] = {**document.get("data", {}), "encoding": data["encoding"]}
        experiment = Experiment(
            title=title,
            systems=_systems(top.get("systems", {}), shared, tests),
            tests=tests,
            train=data.get("train", []),
            gold=data.get("gold"),
            encoding=data["encoding"],
            tokenize=_tokenize(top.get("tokenize")),
            metrics=measures,
            plugins=plugins,
            document=document | added,
        )
        _check_output_names(experiment)
    return experiment


@contextmanager
def within(place: str) -> Iterator[None]:
    """Says where the mistakes of the block are."""
    try:
        yield
    except PluginError:
        raise
    except TreewayError as error:
        raise ArgumentError(f"{place}: {error}") from None


def _in_memory(value: Any, keys: tuple[str, ...] = ()) -> Any:
    """A dict from Python, in which each text that is not a file's name has become a `Text`."""

    def read(text: Any, name: str, surface: bool = True) -> Any:
        is_path = isinstance(text, str | os.PathLike)
        return text if is_path else read_text(text, surface=surface, argument=name)

    name = ".".join(keys)
    if isinstance(value, Mapping):
        return {str(key): _in_memory(each, (*keys, str(key))) for key, each in value.items()}
    if isinstance(value, str | os.PathLike) or not isinstance(value, Iterable | Corpus):
        return value
    match keys:
        case ("systems", _, "output", *_):
            return read(value, name)
        case (
            ("data", "test", *_)
            | ("data" | "defaults", "train" | "dev")
            | ("systems", _, "train" | "dev")
        ):
            if not isinstance(value, list | tuple):  # A `Corpus`, or an open file with both sides.
                corpus = read_corpus(value)
                return [corpus.source, corpus.target]
            return [read(text, f"{name}[{n}]", surface=n > 0) for n, text in enumerate(value)]
    return value


def as_written(value: Any) -> Any:
    """Settings as the results show them."""
    if isinstance(value, Mapping):
        return {key: as_written(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return list(map(as_written, value))
    if isinstance(value, Text | Links):
        return f"{len(value):,} {'sentences' if isinstance(value, Text) else 'pairs'}"
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _document(path: Path) -> dict[str, Any]:
    text = ""
    for _, line in read_lines(path):
        text += f"{line}\n"
        if len(text) > MAX_CHARACTERS:
            raise ArgumentError(f"{path} has over {MAX_CHARACTERS:,} characters; is it the file?")
    try:
        return tomllib.loads(text)
    except ValueError as error:
        raise ArgumentError(f"{path} is not valid TOML: {error}") from None
    except RecursionError:
        raise ArgumentError(f"{path} is nested too deeply to be an experiment file") from None


def _is_for_aligners(data: Mapping[str, Any]) -> bool:
    if "test" in data or "gold" not in data:
        return False
    if "dev" in data:
        raise _needs_test("dev")
    return True


def _needs_test(key: str) -> ArgumentError:
    return ArgumentError(
        f"{key} is for translating, but with no test set only aligners are compared; leave it "
        "out, or add test to [data]"
    )


def _seeds(seeds: list[int]) -> list[int]:
    if not seeds or len(set(seeds)) < len(seeds):
        raise ArgumentError(f"seeds takes different numbers, such as [0, 1, 2], not {seeds}")
    if min(seeds) < 0:
        raise ArgumentError("a seed cannot be negative")
    return seeds


def _metrics(
    named: dict[str, dict[str, Any]] | list[str], more: Sequence[str]
) -> dict[str, dict[str, Any]]:
    """Each with its options, which only a table gives."""
    options = named if isinstance(named, dict) else {}
    return {name: options.get(name, {}) for name in [*named, *more]}


def _tokenize(name: str | None) -> str | None:
    if name is not None:
        if name not in TOKENIZERS:
            raise ArgumentError(f"there is no tokeniser {name!r}; {choices(name, TOKENIZERS)}")
        check_tokenizer(name)
    return name


def _test_sets(given: dict[str, list[Sentences]] | list[Sentences] | None) -> list[TestSet]:
    named = given if isinstance(given, dict) else {"test": given or []}
    if not named or any(len(files) < 2 for files in named.values()):
        raise ArgumentError(
            'name a source and its references, as in test = ["test.en", "test.fr"]; or gold '
            "links and no test, to compare aligners alone"
        )
    return [TestSet(_file_name(name), files[0], tuple(files[1:])) for name, files in named.items()]


def _file_name(name: str) -> str:
    if not _FILE_NAME.fullmatch(name):
        raise ArgumentError(
            f"{name!r} is to be a file's name, so it must have 1 to 50 characters, no slash, "
            "and no dot at its start"
        )
    return name


def _check_output_names(experiment: Experiment) -> None:
    ((name, count),) = Counter(map(str.casefold, experiment.all_outputs())).most_common(1)
    if count > 1:
        what = "translations" if experiment.tests else "alignments"
        raise ArgumentError(f"two {what} would be written to {name}; rename a system")


def _systems(
    tables: Mapping[str, Any], shared: Mapping[str, Any], tests: Sequence[TestSet]
) -> list[System]:
    if not tables:
        raise ArgumentError("there are no systems; add a table such as [systems.baseline]")
    systems = []
    for name, table in tables.items():
        with within(f"[systems.{_file_name(name)}]"):
            systems.append(_system(name, table, shared, tests))
    return systems


def _system(name: str, table: Any, shared: Mapping[str, Any], tests: Sequence[TestSet]) -> System:
    if "output" in typed_table(table, KEYS | _OUTPUT):
        return System(name, as_written(table), outputs=_outputs(table, tests))
    settings = _settings(table, shared, tests)
    if len(files := settings.get("train", ())) not in (1, 2):
        raise ArgumentError('name the training files in [data], as in train = ["a.en", "a.fr"]')
    training = dict(zip(("source", "target"), files, strict=False))
    training |= {key: settings[key] for key in _TRAINING if key in settings}
    conventions = [settings.get(key, False) for key in ("links_from_one", "links_target_first")]
    if any(conventions) and isinstance(training.get("links"), Path):
        training["links"] = LinksFile(training["links"], *conventions)
    loading = {key: settings[key] for key in (*_LOADING, "plugins") if key in settings}
    trainings = [training | {"seed": seed} for seed in settings["seeds"]]
    return System(name, as_written(table), trainings=trainings, loading=loading)


def _settings(table: Any, shared: Mapping[str, Any], tests: Sequence[TestSet]) -> dict[str, Any]:
    """The shared settings as the table changes them. Plugins and options add to the shared ones."""
    own = typed_table(table, KEYS)
    if not tests and (others := [key for key in own if key not in _ALIGNING]):
        raise _needs_test(others[0])
    if "seed" in own and "seeds" in own:
        raise ArgumentError("give seed or seeds, not both")
    own["seeds"] = _seeds([own.pop("seed")] if "seed" in own else own.get("seeds", shared["seeds"]))
    if "feature" in own:
        own["features"] = own.get("features", []) + own.pop("feature")
    own["plugins"] = [*shared["plugins"], *own.get("plugins", ()), *own.pop("plugin", ())]
    assigned = parse_assignments(own.pop("set", ()))
    options = layered(shared.get("options") or {}, own.get("options") or {}, assigned)
    return {**shared, **own, "options": options}


def _outputs(table: dict[str, Any], tests: Sequence[TestSet]) -> dict[str, Sentences]:
    if not tests:
        raise ArgumentError('with no test set, another tool\'s output is its links = "FILE"')
    if others := [key for key in table if key != "output"]:
        raise ArgumentError(f"a given output is not trained, so leave out {others[0]} or output")
    given, names = typed_table(table, _OUTPUT)["output"], [test.name for test in tests]
    outputs = given if isinstance(given, dict) else {names[0]: given}
    for name in outputs:
        if name not in names:
            raise ArgumentError(f"there is no test set named {name!r}; {choices(name, names)}")
    for name in names:
        if name not in outputs:
            raise ArgumentError(f'each test set needs its output, as in output.{name} = "FILE"')
    return outputs

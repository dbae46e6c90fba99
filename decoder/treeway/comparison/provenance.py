"""The record of what a comparison ran, and running it again from that record."""

import os
import platform
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from hashlib import sha256
from importlib.metadata import PackageNotFoundError, version
from inspect import signature
from pathlib import Path
from typing import Any

from treeway.comparison.experiment import Experiment, System, as_written, leaves
from treeway.comparison.results import File, Plugin, Provenance, Results
from treeway.corpus.links import Links
from treeway.corpus.text import Text
from treeway.errors import TreewayError
from treeway.files.streams import checksum
from treeway.host.options import Options, layered, resolve
from treeway.host.registry import Entry, Kind, Registry
from treeway.platforms import relative_path
from treeway.progress import notice
from treeway.training.fingerprint import SOURCE_SUFFIXES, fingerprint, with_files

_PACKAGES = ("treeway", "sacrebleu", "numpy", "scipy", "kenlm", "ufal.kenlm")


def provenance_of(experiment: Experiment, registry: Registry, output: Path | None) -> Provenance:
    """Call it in the experiment's folder, before the run."""
    document = experiment.document
    options = [
        experiment.metrics,
        *(one.trainings[0]["options"] for one in experiment.systems if one.trainings),
    ]
    in_options = [one for _, one in leaves(with_files(options)) if isinstance(one, Path)]
    files = {
        _relative(path) if path in experiment.plugins else path.as_posix(): _file(path)
        for path in [*experiment.files(), *in_options]
        if path.exists()
    }
    in_memory = {
        key: File(fingerprint(value), None)
        for key, value in leaves(document)
        if isinstance(value, Text | Links)
    }
    plugins = [_relative(one) for one in experiment.plugins if isinstance(one, Path)]
    is_whole = not in_memory and len(plugins) == len(experiment.plugins)
    metrics = [registry.entry(Kind.METRIC, name) for name in experiment.metrics]
    return Provenance(
        dict(_versions()),
        _source_checksum(Experiment),
        files | in_memory,
        {entry.name: plugin_of(entry) for entry in metrics},
        {e.name: as_written(resolve(e.cls, e.name, experiment.metrics[e.name])) for e in metrics},
        as_written(document | {"plugins": plugins}) if is_whole else None,
        _relative(Path.cwd(), output or Path.cwd()),
    )


def plugin_of(entry: Entry) -> Plugin:
    code = _source_checksum(entry.cls)
    return Plugin(entry.kind.noun, entry.origin, entry.version, code, entry.deterministic)


def arguments_of(system: System, *calls: Any) -> dict[str, Any]:
    """With the defaults of the `calls` that get them. Options, plugins and seeds stand apart."""
    parameters = [one for call in calls for one in signature(call).parameters.values()]
    given = {one.name: one.default for one in parameters if one.kind is one.KEYWORD_ONLY}
    given |= system.trainings[0] | system.loading
    apart = ("options", "plugins", "seed", "jobs", "cache", "save", "load")
    return {key: as_written(value) for key, value in given.items() if key not in apart}


def common_options(seeds: Sequence[Options]) -> dict[str, dict[str, Any]]:
    """Those that every seed's run had."""
    return {
        name: {
            key: as_written(value)
            for key, value in own.items()
            if all(other[name][key] == value for other in seeds)
        }
        for name, own in seeds[0].items()
    }


def recorded_experiment(earlier: Results, file: Path) -> tuple[dict[str, Any], Path]:
    """The experiment that `file` records, and the folder in which all its files are unchanged."""
    if (record := earlier.provenance) is None:
        raise TreewayError(
            f"{file} is of version 1, which does not say what ran; run its experiment file"
        )
    if record.experiment is None:
        raise TreewayError(
            f"{file} is of texts or plugins that were in memory; repeat it from Python"
        )
    folders = [Path(os.path.realpath(file.resolve().parent / record.folder)), Path.cwd()]
    folder = max(folders, key=lambda one: sum(os.path.exists(one / name) for name in record.files))  # noqa: PTH110
    for name, then in record.files.items():
        if not os.path.exists(path := folder / name):  # noqa: PTH110 - never raises
            raise TreewayError(f"{file} needs {path}; run the command in the experiment's folder")
        if _file(path) != then:
            raise TreewayError(
                f"{path} is not the file that {file} records; bring that back, or run the "
                "experiment file"
            )
    return record.experiment, folder


def pinned(experiment: Experiment, earlier: Results) -> Experiment:
    """With the aligners and options that it had then, whatever the defaults are now."""

    def pin(system: System) -> System:
        if (then := earlier.systems.get(system.name)) is None or then.error or not system.trainings:
            return system
        fixed: dict[str, Any] = {"options": layered(then.options, system.trainings[0]["options"])}
        for name, plugin in then.plugins.items():
            if plugin.kind == Kind.WORD_ALIGNER.noun:
                fixed["aligner"] = name
        return replace(system, trainings=[training | fixed for training in system.trainings])

    recorded = earlier.provenance.metric_options if earlier.provenance else {}
    metrics = layered(recorded, experiment.metrics)
    return replace(experiment, systems=list(map(pin, experiment.systems)), metrics=metrics)


def notice_changes(earlier: Results, now: Results) -> None:
    """Of the code, which a record cannot bring back."""
    old, new = _code(earlier), _code(now)
    for part in old | new:
        if old.get(part) != new.get(part):
            notice(
                f"{part} was {old.get(part, 'not used')}, and is now {new.get(part, 'not used')}"
            )


def _code(results: Results) -> dict[str, str]:
    assert results.provenance is not None
    code = results.provenance.versions | {"Treeway's code": str(results.provenance.sha256)[:12]}
    for plugins in (results.provenance.metrics, *(one.plugins for one in results.systems.values())):
        for name, one in plugins.items():
            parts = filter(None, [one.origin, one.version, (one.sha256 or "")[:12]])
            code[f"the {one.kind} {name!r}"] = ", ".join(parts)
    return code


def _versions() -> Iterator[tuple[str, str]]:
    for package in _PACKAGES:
        with suppress(PackageNotFoundError):
            yield package, version(package)
    yield "python", platform.python_version()
    yield "platform", f"{platform.system()} {platform.machine()}"


def _relative(path: Path, start: Path = Path()) -> str:
    return Path(relative_path(path, start) if path.is_absolute() else path).as_posix()


def _file(path: Path) -> File:
    if path.is_file():
        return File(checksum(path), path.stat().st_size)
    files = [one for one in path.rglob("*") if one.is_file()]
    return File(_checksum_of(path, files), sum(one.stat().st_size for one in files))


def _source_checksum(cls: type) -> str | None:
    """Unlike a stage's fingerprint, it is the same on every machine."""
    module = sys.modules.get(cls.__module__.partition(".")[0])
    for folder in map(Path, getattr(module, "__path__", ())):
        return _checksum_of(
            folder, [one for one in folder.rglob("*") if one.suffix in SOURCE_SUFFIXES]
        )
    file = getattr(module, "__file__", None)
    return checksum(Path(file)) if file and Path(file).is_file() else None


def _checksum_of(folder: Path, files: Sequence[Path]) -> str:
    lines = sorted(f"{one.relative_to(folder).as_posix()} {checksum(one)}\n" for one in files)
    return sha256(os.fsencode("".join(lines))).hexdigest()

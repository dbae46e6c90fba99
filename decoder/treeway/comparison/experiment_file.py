"""Reads an experiment file. Its folder must be the current one."""

import re
import tomllib
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from treeway.comparison.experiment import Experiment, TestSet
from treeway.comparison.system_table import read_settings, read_system
from treeway.comparison.values import checked, within
from treeway.errors import TreewayError
from treeway.files.lines import read_lines
from treeway.host.options import choices
from treeway.metrics.bleu import TOKENIZERS

MAX_CHARACTERS = 1_000_000
_FILE_NAME = re.compile(r"[^./\\\x00-\x1f][^/\\\x00-\x1f]{0,49}")
_TOP = {
    "title": str,
    "plugins": list[Path],
    "seeds": list[int],
    "tokenize": str,
    "data": dict[str, Any],
    "defaults": dict[str, Any],
    "systems": dict[str, Any],
}
_DATA = {
    "train": list[Path],
    "dev": tuple[Path, Path],
    "test": dict[str, list[Path]] | list[Path],
    "gold": Path,
    "encoding": str,
}


def read_experiment(
    path: Path, plugins: Sequence[Path] = (), seed: int = 0, encoding: str | None = None
) -> Experiment:
    """`plugins` add to the file's; `seed` and `encoding` count where it names none."""
    document = _document(path)
    with within(str(path)):
        top = checked(document, _TOP)
        with within("[data]"):
            data = checked(top.get("data", {}), _DATA)
            data.setdefault("encoding", encoding)
            tests = _test_sets(data.get("test"))
        shared: dict[str, Any] = {
            key: data[key] for key in ("train", "dev", "encoding") if key in data
        }
        shared["plugins"] = [*top.get("plugins", ()), *plugins]
        with within("[defaults]"):
            shared = read_settings(top.get("defaults", {}), shared)
        seeds = top.get("seeds", [seed])
        if not seeds or len(set(seeds)) < len(seeds):
            raise TreewayError(f"seeds takes different numbers, such as [0, 1, 2], not {seeds}")
        if not top.get("systems"):
            raise TreewayError("there are no systems; add a table such as [systems.baseline]")
        systems = []
        for name, table in top["systems"].items():
            with within(f"[systems.{_file_name(name)}]"):
                systems.append(read_system(name, table, shared, seeds, tests))
        is_raw = any(training.get("raw") for system in systems for training in system.trainings)
        tokenize = top.get("tokenize", "13a" if is_raw else "none")
        if tokenize not in TOKENIZERS:
            raise TreewayError(
                f"there is no tokeniser {tokenize!r}; {choices(tokenize, TOKENIZERS)}"
            )
        title, train, gold = top.get("title", path.stem), data.get("train", []), data.get("gold")
        experiment = Experiment(title, systems, tests, train, gold, data["encoding"], tokenize)
        _check_output_names(experiment)
    return experiment


def _document(path: Path) -> dict[str, Any]:
    text = ""
    for _, line in read_lines(path):
        text += f"{line}\n"
        if len(text) > MAX_CHARACTERS:
            raise TreewayError(f"{path} has over {MAX_CHARACTERS:,} characters; is it the file?")
    try:
        return tomllib.loads(text)
    except ValueError as error:
        raise TreewayError(f"{path} is not valid TOML: {error}") from None
    except RecursionError:
        raise TreewayError(f"{path} is nested too deeply to be an experiment file") from None


def _test_sets(given: dict[str, list[Path]] | list[Path] | None) -> list[TestSet]:
    named = given if isinstance(given, dict) else {"test": given or []}
    if not named or any(len(files) < 2 for files in named.values()):
        raise TreewayError('name a source and its references, as in test = ["test.en", "test.fr"]')
    return [TestSet(_file_name(name), files[0], tuple(files[1:])) for name, files in named.items()]


def _file_name(name: str) -> str:
    if not _FILE_NAME.fullmatch(name):
        raise TreewayError(
            f"{name!r} is to be a file's name, so it must have 1 to 50 characters, no slash, "
            "and no dot at its start"
        )
    return name


def _check_output_names(experiment: Experiment) -> None:
    ((name, count),) = Counter(map(str.casefold, experiment.all_outputs())).most_common(1)
    if count > 1:
        raise TreewayError(f"two translations would be written to {name}; rename a system")

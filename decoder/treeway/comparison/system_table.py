"""A system's table in an experiment file. Its keys are the arguments of `train` and of `load`."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from treeway.comparison.experiment import System, TestSet
from treeway.comparison.values import checked, keywords
from treeway.errors import TreewayError
from treeway.formats.links import LinksFile
from treeway.host.options import choices, parse_assignments
from treeway.training.train import train
from treeway.translation.loading import load

_TRAINING = {key: hint for key, hint in keywords(train).items() if key not in ("jobs", "cache")}
_LOADING = {key: hint for key, hint in keywords(load).items() if key not in _TRAINING}
_FLAGS = {
    "plugin": list[Path],
    "feature": list[str],
    "set": list[str],
    "links_from_one": bool,
    "links_target_first": bool,
}
"""Those of `treeway train` that `train` spells in another way."""
KEYS = {"train": list[Path], **_TRAINING, **_LOADING, **_FLAGS}
_OUTPUT = {"output": dict[str, Path] | Path}


def read_system(
    name: str, table: Any, shared: Mapping[str, Any], seeds: Sequence[int], tests: Sequence[TestSet]
) -> System:
    if "output" in checked(table, KEYS | _OUTPUT):
        return System(name, table, outputs=_outputs(table, tests))
    settings = read_settings(table, shared)
    if len(files := settings.get("train", ())) not in (1, 2):
        raise TreewayError('name the training files in [data], as in train = ["a.en", "a.fr"]')
    seeds = [settings["seed"]] if "seed" in settings else seeds
    if min(seeds) < 0:
        raise TreewayError("a seed cannot be negative")
    training = dict(zip(("source", "target"), files, strict=False))
    training |= {key: settings[key] for key in _TRAINING if key in settings}
    conventions = [settings.get(key, False) for key in ("links_from_one", "links_target_first")]
    if any(conventions) and training.get("links"):
        training["links"] = LinksFile(training["links"], *conventions)
    loading = {key: settings[key] for key in (*_LOADING, "plugins") if key in settings}
    return System(name, table, {}, [training | {"seed": seed} for seed in seeds], loading)


def read_settings(table: Any, shared: Mapping[str, Any]) -> dict[str, Any]:
    """The shared settings as the table changes them. Plugins and options add to the shared ones."""
    own = checked(table, KEYS)
    if "feature" in own:
        own["features"] = own.get("features", []) + own.pop("feature")
    own["plugins"] = [*shared["plugins"], *own.get("plugins", ()), *own.pop("plugin", ())]
    options: dict[str, dict[str, Any]] = {}
    assigned = parse_assignments(own.pop("set", ()))
    for layer in (shared.get("options"), own.get("options"), assigned):
        for name, values in (layer or {}).items():
            options[name] = options.get(name, {}) | dict(values)
    return {**shared, **own, "options": options}


def _outputs(table: dict[str, Any], tests: Sequence[TestSet]) -> dict[str, Path]:
    if others := [key for key in table if key != "output"]:
        raise TreewayError(f"a given output is not trained, so leave out {others[0]} or output")
    given, names = checked(table, _OUTPUT)["output"], [test.name for test in tests]
    outputs = given if isinstance(given, dict) else {names[0]: given}
    for name in outputs:
        if name not in names:
            raise TreewayError(f"there is no test set named {name!r}; {choices(name, names)}")
    for name in names:
        if name not in outputs:
            raise TreewayError(f'each test set needs its output, as in output.{name} = "FILE"')
    return outputs

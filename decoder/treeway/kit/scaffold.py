"""Writes a package that holds one working plugin and its test."""

import re
import shutil
from importlib.metadata import version
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path
from string import Template

from treeway.errors import TreewayError
from treeway.host.registry import Kind, Registry
from treeway.training.plan import SETTINGS

_NAME = re.compile(r"[a-z][a-z0-9]*([-_][a-z0-9]+)*")
_LONGEST_NAME = 40
_USES = {
    Kind.WORD_ALIGNER: "treeway align train.en train.fr --aligner",
    Kind.TREE_ALIGNER: "treeway align-trees train.en.conllu train.fr.conllu --aligner",
    Kind.EXTRACTOR: "treeway train train.en.conllu train.fr -o model --extractor",
    Kind.FEATURE: "treeway train train.en.conllu train.fr -o model --feature",
    Kind.PARSER: "treeway train train.en train.fr -o model --raw en fr --parser",
    Kind.TOKENISER: "treeway train train.en train.fr -o model --raw en fr --tokeniser",
    Kind.METRIC: "treeway compare experiment.toml -o results --metric",
}


def write_package(name: str, kind: Kind, folder: Path) -> Path:
    """Fill `folder`, which must be new or empty, and return the file of the plugin."""
    module = "treeway_" + name.replace("-", "_")
    _check_name(name, kind, module)
    existed = folder.exists()
    if existed and (not folder.is_dir() or any(folder.iterdir())):
        raise TreewayError(f"{folder} exists already; name a new folder with -o")
    values = {
        "name": name,
        "module": module,
        "noun": kind.noun,
        "use": _USES[kind],
        "version": version("treeway"),
    }
    class_name = "".join(part.capitalize() for part in re.split("[-_]", name))
    if class_name in ("None", "True", "False") or class_name in _template(_file_of(kind)):
        class_name += "Plugin"
    code = _template(_file_of(kind)).replace("MyPlugin", class_name)
    texts = {
        f"{module}.py": code.replace('"my-plugin"', f'"{name}"'),
        f"test_{module}.py": Template(_template("test.txt")).substitute(values),
        "pyproject.toml": Template(_template("pyproject.txt")).substitute(values),
        "README.md": Template(_template("readme.txt")).substitute(values),
    }
    folder.mkdir(parents=True, exist_ok=True)
    try:
        for file, text in texts.items():
            (folder / file).write_text(text, encoding="utf-8", newline="\n")
    except BaseException:
        for file in texts:
            (folder / file).unlink(missing_ok=True)
        if not existed:
            shutil.rmtree(folder)
        raise
    return folder / f"{module}.py"


def _check_name(name: str, kind: Kind, module: str) -> None:
    if not _NAME.fullmatch(name) or len(name) > _LONGEST_NAME:
        raise TreewayError(
            f"a plugin's name is up to {_LONGEST_NAME} small letters and digits, with single "
            f"hyphens between them, such as my-aligner2; not {name!r}"
        )
    registry = Registry()
    # Options are set by name alone, so the parts of one run must all differ.
    owners = {entry.name: entry for each in (*Kind, kind) for entry in registry.entries(each)}
    if owner := owners.get(name):
        raise TreewayError(f"{owner.origin} has the {owner.kind.noun} {name!r}; use another name")
    if name in SETTINGS or find_spec(module):
        taken = f"a group of settings is named {name!r}" if name in SETTINGS else f"{module} exists"
        raise TreewayError(f"{taken}; use another name")


def _file_of(kind: Kind) -> str:
    return kind.noun.replace(" ", "_") + ".py"


def _template(name: str) -> str:
    return files("treeway.kit.templates").joinpath(name).read_text(encoding="utf-8")

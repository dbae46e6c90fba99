"""A model folder's manifest: its format version, how it was made, and a checksum for each file."""

import json
from collections.abc import Collection
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from treeway.errors import TreewayError
from treeway.files.streams import checksum
from treeway.host.options import Options, layered
from treeway.host.registry import Kind

FORMAT = "treeway-model"
VERSION = 3
NAME = "manifest.json"
ROLES = {
    Kind.WORD_ALIGNER: "aligner",
    Kind.TREE_ALIGNER: "tree_aligner",
    Kind.EXTRACTOR: "extractors",
    Kind.FEATURE: "features",
    Kind.PARSER: "parser",
    Kind.TOKENISER: "tokenisers",
}
"""What a manifest calls the plugins of each kind."""


@dataclass(frozen=True)
class Manifest:
    system: str
    made_by: str
    """The release of Treeway."""
    seed: int
    plugins: dict[str, dict[str, str]]
    """For each of the `ROLES`: each plugin's name, and where it came from."""
    options: dict[str, dict[str, Any]]
    """Every option that training used, by name, defaults included."""
    checksums: dict[str, str]

    def options_with(self, changes: Options) -> dict[str, dict[str, Any]]:
        return layered(self.options, changes)


def write_manifest(manifest: Manifest, folder: Path) -> None:
    """Call it last: it records the checksums of the files that are there."""
    record = asdict(replace(manifest, checksums=checksums(folder)))
    write_json({"format": FORMAT, "version": VERSION, **record}, folder / NAME)


def checksums(folder: Path) -> dict[str, str]:
    return {name: checksum(folder / name) for name in file_names(folder)}


def file_names(folder: Path) -> list[str]:
    """Of all the files below a folder, as seen from it."""
    files = sorted(path for path in folder.rglob("*") if path.is_file())
    return [file.relative_to(folder).as_posix() for file in files]


def read_manifest(folder: Path) -> Manifest:
    path = folder / NAME
    if not path.is_file():
        state = f"has no {NAME}" if folder.exists() else "does not exist"
        raise TreewayError(f"{folder} {state}; `treeway train` makes a model folder")
    try:
        record = json.loads(path.read_bytes())
        if record.pop("format") != FORMAT:
            raise ValueError
        if (version := record.pop("version")) > VERSION:
            raise TreewayError(
                f"{path} has format version {version}, but this Treeway reads up to {VERSION}; "
                "upgrade Treeway"
            )
        manifest = Manifest(**record)
        tables = [manifest.checksums, *manifest.options.values(), *manifest.plugins.values()]
        if not all(isinstance(table, dict) for table in tables):
            raise ValueError
        origins = [origin for table in manifest.plugins.values() for origin in table.values()]
        if not "".join([manifest.system, *origins]).isprintable():
            raise ValueError
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise TreewayError(f"{path} is damaged, or is not a Treeway model's manifest") from None
    return manifest


def verify(manifest: Manifest, folder: Path, unread: Collection[Path] = ()) -> None:
    """The `unread` files need only be there."""
    for name, expected in manifest.checksums.items():
        path = folder / name
        if Path(name).is_absolute() or ".." in Path(name).parts:
            raise TreewayError(f"{folder / NAME} names a file outside the model: {name}")
        if not path.is_file():
            raise TreewayError(f"{path} is missing; copy or train the model again")
        if path not in unread and checksum(path) != expected:
            raise TreewayError(f"{path} was altered or cut short; copy or train the model again")


def write_json(value: object, path: Path) -> None:
    text = json.dumps(value, ensure_ascii=False, indent=1, default=str)
    path.write_text(text + "\n", encoding="utf-8", newline="\n")

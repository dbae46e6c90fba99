"""A hash of all that a stage depends on: data, settings, files and the code of plugins."""

import hashlib
import secrets
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import fields, is_dataclass
from enum import Enum
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from treeway.corpus.vocabulary import Vocabulary
from treeway.files.streams import checksum
from treeway.host.options import defaults, resolve
from treeway.host.registry import Entry
from treeway.parallel.mapped import pieces

_OWN = ("treeway", "treeway_plugins")
SOURCE_SUFFIXES = (".py", ".pyx", ".pxi", ".pxd", ".h")


def fingerprint(value: object) -> str:
    """Equal for equal content. A `Path` stands for its file's bytes, and a class for its code."""
    digest = hashlib.sha256()
    for piece in _pieces(value):
        data = piece.encode("utf-8", "backslashreplace") if isinstance(piece, str) else piece
        digest.update(b"%d:" % len(data))
        digest.update(data)
    return digest.hexdigest()


def plugin_input(entry: Entry, given: Mapping[str, Any], seed: int) -> object:
    """A plugin's code and options, and the seed unless it is known to make no difference."""
    options = with_files(seeded_options(entry, given, seed))
    return entry.name, entry.cls, entry.version, options, None if entry.deterministic else seed


def seeded_options(entry: Entry, given: Mapping[str, Any], seed: int) -> dict[str, Any]:
    """Every option of a plugin, in a run with this seed."""
    seeded = {"seed": seed} if "seed" in defaults(entry.cls) else {}
    return resolve(entry.cls, entry.name, {**seeded, **given})


def with_files(value: object) -> object:
    """Settings in which any text that names a file stands for the file's bytes as well."""
    if isinstance(value, Mapping):
        return {key: with_files(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [with_files(each) for each in value]
    return (value, Path(value)) if isinstance(value, str) and _names_files(value) else value


def _names_files(text: str) -> bool:
    with suppress(OSError, ValueError):
        path = Path(text)
        # A plain word that happens to name a folder, or a folder above this one, is not meant.
        is_folder = "/" in text and path.is_dir() and not Path.cwd().is_relative_to(path.resolve())
        return is_folder or path.is_file()
    return False


def _pieces(value: object) -> Iterator[str | memoryview]:
    yield type(value).__name__
    if value is None or isinstance(value, str | int | float | Enum | np.generic):
        yield repr(value)
    elif isinstance(value, np.ndarray):
        yield f"{value.dtype} {value.shape}"
        for piece in pieces(np.ascontiguousarray(value).reshape(-1)):
            yield piece.view(np.uint8).data
    elif isinstance(value, Vocabulary):
        yield repr(list(value))
    elif isinstance(value, Path):
        yield checksum(value) if value.is_file() else _listing(value)
    elif isinstance(value, type):
        yield _code_of(value)
    elif isinstance(value, Mapping):
        yield from _pieces(list(value.items()))
    elif isinstance(value, list | tuple):
        yield str(len(value))
        for each in value:
            yield from _pieces(each)
    elif is_dataclass(value):
        yield from _pieces([getattr(value, field.name) for field in fields(value)])
    else:
        yield _unknown()


@cache
def _code_of(cls: type) -> str:
    """The files or whole packages that define a class and its bases, as they were when first asked.

    A later edit does not change the class, so it must not change the answer.
    """
    names = {base.__module__.partition(".")[0] for base in cls.__mro__} - sys.stdlib_module_names
    code = [(_own_package if name in _OWN else _package)(name) for name in sorted(names)]
    return " ".join([cls.__module__, cls.__qualname__, *code])


def _package(name: str) -> str:
    module = sys.modules.get(name)
    if folders := getattr(module, "__path__", None):
        return " ".join(_listing(Path(folder)) for folder in folders)
    file = getattr(module, "__file__", None)  # What was typed into a notebook has none.
    return checksum(Path(file)) if file and Path(file).is_file() else _unknown()


_own_package = cache(_package)


def _listing(folder: Path) -> str:
    """Source files count by content. Others, which may be large, count by size and date."""
    if not folder.is_dir():
        return _unknown()
    files = {}
    for path in sorted(folder.rglob("*")):
        if path.is_file() and path.parent.name != "__pycache__":
            status = path.stat()
            is_source = path.suffix in SOURCE_SUFFIXES
            state = checksum(path) if is_source else f"{status.st_size} {status.st_mtime_ns}"
            files[path.relative_to(folder).as_posix()] = state
    return fingerprint(files)


def _unknown() -> str:
    """What cannot be hashed matches nothing, so its stage is always run."""
    return secrets.token_hex()

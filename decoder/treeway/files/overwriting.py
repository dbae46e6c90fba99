"""Refuses, before any work, outputs that would destroy an input or each other."""

import json
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from treeway.errors import TreewayError
from treeway.files.streams import FilePath, is_standard_stream


def check_outputs(outputs: Iterable[FilePath | None], inputs: Iterable[FilePath | None]) -> None:
    """An input may be a model folder, or `-` with a file behind it."""
    read = [file for path in filter(None, inputs) for file in _files_of(path)]
    written: set[Path] = set()
    for output in map(Path, filter(None, outputs)):
        if is_standard_stream(output) or (output.exists() and not output.is_file()):
            continue
        if output.resolve() in written:
            raise TreewayError(f"two outputs are both called {output}; give one another name")
        written.add(output.resolve())
        if output.exists() and any(file.is_file() and output.samefile(file) for file in read):
            raise TreewayError(f"the output would replace the input {output}; give it another name")


def _files_of(path: FilePath) -> list[Path]:
    if is_standard_stream(path):
        return [Path("/dev/stdin")]
    manifest = Path(path, "manifest.json")
    with suppress(OSError, ValueError, LookupError, TypeError, RecursionError):
        listed = json.loads(manifest.read_bytes())["checksums"]
        return [manifest, *(Path(path, name) for name in listed)]
    return [Path(path)]

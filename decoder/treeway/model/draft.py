"""Builds a model folder beside its place, and moves it in only when it is whole."""

import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from treeway.errors import TreewayError
from treeway.model import manifest


@contextmanager
def replacing_model(path: Path) -> Iterator[Path]:
    """An empty folder, which takes the place of `path` if the block ends without an error."""
    _check_replaceable(path)
    final = path.resolve()
    draft = final.with_name(f".{final.name}-{secrets.token_hex(4)}.part")
    try:
        draft.mkdir(parents=True)
    except OSError as error:
        raise TreewayError(f"{path} cannot be written: {error.strerror}") from None
    old = draft.with_suffix(".old")
    try:
        yield draft
        _check_replaceable(path)
        if final.exists():
            final.rename(old)
        draft.rename(final)
    finally:
        if old.exists() and not final.exists():
            old.rename(final)
        for leftover in (draft, old):
            shutil.rmtree(leftover, ignore_errors=True)


def _check_replaceable(path: Path) -> None:
    """Only nothing, an empty folder, or a model and nothing else."""
    if path.resolve() == Path.cwd():
        raise TreewayError("the model cannot replace the current folder; name a new one with -o")
    if not path.exists() or (path.is_dir() and not any(path.iterdir())):
        return
    try:
        own = {manifest.NAME, *manifest.read_manifest(path).checksums}
    except TreewayError:
        raise TreewayError(
            f"{path} exists and is not a model; name another folder with -o"
        ) from None
    for file in sorted(path.rglob("*")):
        if not file.is_dir() and file.relative_to(path).as_posix() not in own:
            raise TreewayError(f"{file} is not part of the model and would be lost; move it first")

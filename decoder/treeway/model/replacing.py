"""Puts a new model in the place of an old one: whole, or not at all."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from treeway.errors import TreewayError
from treeway.files.atomic import abandoned_drafts, draft_of
from treeway.model import manifest
from treeway.platforms import MOVES_OPEN_FILES


@contextmanager
def replacing_model(path: Path) -> Iterator[Path]:
    """An empty folder, which takes the place of `path` if the block ends without an error."""
    final = path.resolve()
    for abandoned in abandoned_drafts(path):
        _put_back(abandoned, final)
    _check_replaceable(path)
    with draft_of(path, folder=True) as draft:
        (new := draft / "new").mkdir()
        yield new
        _check_replaceable(path)
        if not MOVES_OPEN_FILES:
            gc.collect()  # A model that is no longer used may still have its files open.
        try:
            if final.exists():
                final.rename(draft / "old")
            new.rename(final)
        except PermissionError as error:
            if MOVES_OPEN_FILES:
                raise
            raise TreewayError(
                f"{path} cannot be replaced while it is in use; close it, or name another folder"
            ) from error
        finally:
            _put_back(draft, final)


def _put_back(draft: Path, final: Path) -> None:
    """Undo the first of the two moves, if a run ended between them."""
    if (draft / "old").exists() and (draft / "new").exists() and not final.exists():
        (draft / "old").rename(final)


def _check_replaceable(path: Path) -> None:
    """Only nothing, an empty folder, or a model and nothing else."""
    if path.resolve() in (Path.cwd(), *Path.cwd().parents):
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

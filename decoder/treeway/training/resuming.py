"""Where `train` keeps its finished stages, so that the same command resumes a run that stopped."""

import glob
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from treeway.errors import TreewayError
from treeway.files.streams import FilePath
from treeway.progress import notice
from treeway.training.cache import Cache


@contextmanager
def cache_for(output: Path, shared: FilePath | Cache | None) -> Iterator[Cache]:
    """The shared cache, or else a hidden one beside the model, which goes when the run is over."""
    if isinstance(shared, Cache):
        yield shared
    elif shared is None:
        with _until_finished(output.resolve()) as folder:
            yield Cache(folder)
    elif Path(shared).resolve().is_relative_to(output.resolve()):
        raise TreewayError(f"the cache cannot be inside the model {output}; name another folder")
    else:
        yield Cache.at(shared)


@contextmanager
def _until_finished(model: Path) -> Iterator[Path]:
    prefix = f".{model.name[:50]}-"
    folder = model.parent / f"{prefix}stages"
    is_resumed, keep = folder.exists(), False
    try:
        yield folder
    except BaseException as error:
        keep = (is_resumed or not _is_mistake(error)) and any(folder.glob("[!.]*"))
        if keep:
            notice(f"the finished stages are kept in {folder}; the same command resumes from them")
        raise
    finally:
        # A draft of the model that is still there belongs to a second run, which needs the folder.
        if not keep and not any(model.parent.glob(f"{glob.escape(prefix)}{'[0-9a-f]' * 8}.part")):
            shutil.rmtree(folder, ignore_errors=True)


def _is_mistake(error: BaseException) -> bool:
    """As opposed to a signal, a full disk or a dead worker, after which the same command may do."""
    return isinstance(error, TreewayError) and not isinstance(error.__context__, OSError | EOFError)

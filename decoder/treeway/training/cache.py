"""The stage cache. A stage writes files, which are kept under the hash of its inputs.

An entry holds `files/` and `record.json`, with their checksums, cost and notices. It is built as a
draft and moved in whole. If its files no longer match the record, its stage is run again.
"""

import glob
import json
import os
import re
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import reduce
from pathlib import Path

from treeway.errors import TreewayError
from treeway.files.atomic import draft_of
from treeway.files.streams import FilePath
from treeway.model.manifest import checksums, file_names
from treeway.parallel.cost import Cost
from treeway.progress import notice, recorded_notices, report
from treeway.training.fingerprint import fingerprint

Work = Callable[[Path], object]
"""Writes a stage's files into the empty folder that it is given."""


@dataclass(frozen=True)
class Stage:
    name: str
    files: Path
    cost: Cost
    """Of the run that made it, as if nothing had been cached then."""
    reused: bool


@dataclass(frozen=True)
class Cache:
    path: Path
    used: list[Stage] = field(default_factory=list)
    """The stages asked for so far."""

    @classmethod
    def at(cls, path: FilePath) -> "Cache":
        check_writable_folder(folder := Path(path).resolve())
        return cls(folder)

    def stage(self, name: str, inputs: object, work: Work, *, quiet: bool = False) -> Stage:
        """Run `work`, unless it has been run for the same `inputs` by the same Treeway."""
        entry = self._entry(name, inputs)
        stage = _finished(name, entry, quiet=quiet) or self._run(name, entry, work)
        self.used.append(stage)
        return stage

    def finished(self, name: str, inputs: object) -> Stage | None:
        return _finished(name, self._entry(name, inputs), quiet=False)

    def has(self, name: str, inputs: object) -> bool:
        return self._entry(name, inputs).exists()

    def copy(self, files: Path, folder: Path) -> None:
        """Add files to a folder. Inside the cache, where nobody edits them, they are shared."""
        inside = folder.resolve().is_relative_to(self.path.resolve())
        copy = _link_or_copy if inside else shutil.copyfile
        for file in file_names(files):
            (folder / file).parent.mkdir(parents=True, exist_ok=True)
            copy(files / file, folder / file)

    def _entry(self, name: str, inputs: object) -> Path:
        # As a class, `Cache` stands for all of Treeway's code.
        key = fingerprint([Cache, name, inputs])[:32]
        return self.path / f"{re.sub('[^a-z]+', '-', name)[:30].strip('-')}-{key}"

    def _run(self, name: str, entry: Path, work: Work) -> Stage:
        start, earlier = Cost.so_far(), len(self.used)
        with draft_of(entry, folder=True) as draft:
            (files := draft / "files").mkdir()
            with recorded_notices() as notices:
                work(files)
            saved = [inner.cost for inner in self.used[earlier:] if inner.reused]
            cost = reduce(Cost.then, saved, Cost.so_far().since(start))
            record = {"cost": cost, "checksums": checksums(files), "notices": notices}
            (draft / "record.json").write_text(json.dumps(record), "utf-8")
            if not _finished(name, entry):  # Another run that shares the cache may have been first.
                shutil.rmtree(entry, ignore_errors=True)
                draft.rename(entry)
        return Stage(name, entry / "files", cost, reused=False)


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


def check_writable_folder(folder: Path) -> None:
    """It need not exist yet."""
    nearest = next(path for path in (folder, *folder.parents) if path.exists())
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise TreewayError(f"{nearest} is not a folder that can be written; name another")


def _finished(name: str, entry: Path, *, quiet: bool = True) -> Stage | None:
    """The stage in this entry, if it is whole. Its notices are given again."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        record = json.loads((entry / "record.json").read_bytes())
        if record["checksums"] == checksums(entry / "files"):
            if not quiet:
                report(f"Reusing the {name}")
            for message in record["notices"]:
                notice(message)
            return Stage(name, entry / "files", Cost(*record["cost"]), reused=True)
    return None


def _link_or_copy(source: Path, target: Path) -> None:
    try:
        os.link(source, target)
    except OSError:
        shutil.copyfile(source, target)

"""A container's limits, from Linux's control groups of version 1 and 2."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from math import ceil
from pathlib import Path, PurePosixPath

from treeway.platforms import OWN_PROCESS


@cache
def core_limit(process: Path = OWN_PROCESS) -> int | None:
    """A quota of one core and a half keeps two jobs busy."""
    limits = []
    for folder in _groups(process, "cpu"):
        for files in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            if len(found := _numbers(folder, files)) == 2:
                limits.append(ceil(found[0] / found[1]))
    return min(limits, default=None)


@cache
def memory_limit(process: Path = OWN_PROCESS) -> int | None:
    files = ["memory.max", "memory.high", "memory.limit_in_bytes"]
    limits = (limit for folder in _groups(process, "memory") for limit in _numbers(folder, files))
    return min(limits, default=None)


def _numbers(folder: Path, files: list[str]) -> list[int]:
    """The positive ones. No limit is written `max` or -1."""
    return [
        int(word)
        for name in files
        for line in _lines(folder / name)
        for word in line.split()
        if word.isdecimal() and int(word)
    ]


def _groups(process: Path, controller: str) -> Iterator[Path]:
    """The folder of the process's group and those of the groups around it, whose limits hold too.

    A container may be shown its own group as the top of the mount.
    """
    paths: dict[str, PurePosixPath] = {}
    for line in _lines(process / "cgroup"):
        controllers, _, path = line.partition(":")[2].partition(":")
        paths |= dict.fromkeys(controllers.split(","), PurePosixPath(path))  # Version 2 names none.
    for line in _lines(process / "mountinfo"):
        with suppress(ValueError, KeyError):
            place, system = line.split(" - ")
            (root, mount), (kind, _, options) = place.split()[3:5], system.split()
            if kind == "cgroup2" or (kind == "cgroup" and controller in options.split(",")):
                own = paths["" if kind == "cgroup2" else controller]
                inside = own.relative_to(root) if own.is_relative_to(root) else PurePosixPath()
                yield from (Path(mount, each) for each in (inside, *inside.parents))


def _lines(file: Path) -> list[str]:
    try:
        return file.read_text("utf-8", "replace").splitlines()
    except OSError:
        return []

"""All that differs between Linux, macOS and Windows."""

import mmap
import os
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

STOP_SIGNALS = (signal.SIGTERM,) if sys.platform == "win32" else (signal.SIGTERM, signal.SIGHUP)
"""Those that ask a process to end, besides Ctrl-C."""
FORKS_SAFELY = sys.platform == "linux"
"""Windows has no `fork`, and macOS's own libraries do not survive one."""
MOVES_OPEN_FILES = sys.platform != "win32"
"""Windows cannot move or remove a file that is open or mapped, nor a folder that holds one."""
KILL_SIGNAL = None if sys.platform == "win32" else signal.SIGKILL
"""What the system sends when memory runs out."""
OWN_PROCESS = Path("/proc/self")
"""Where Linux tells of this process. Elsewhere nothing is there."""

STDIN_FILE = Path("/dev/stdin")
STDOUT_FILES = ("/dev/stdout", "/dev/fd/1", "/proc/self/fd/1")
DESCRIPTOR_FILES = ("/dev/std", "/dev/fd/")
"""How the names of a process's open streams start. Windows has none of these."""

_UNKNOWN_MEMORY = 8 * 2**30
_PR_SET_PDEATHSIG = 1


def allowed_cores() -> int:
    """By the CPU affinity, where there is one."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def allowed_memory() -> int:
    """The machine's, or the limit of `ulimit -d` if that is less."""
    if sys.platform == "win32":
        return _UNKNOWN_MEMORY
    from resource import RLIMIT_DATA, getrlimit

    size = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    limit, _ = getrlimit(RLIMIT_DATA)
    return limit if 0 < limit < size else size


def usage() -> tuple[float, int]:
    """Of this process and its ended children: the CPU seconds of all, the peak bytes of one."""
    if sys.platform == "win32":
        return sum(os.times()[:4]), 0
    from resource import RUSAGE_CHILDREN, RUSAGE_SELF, getrusage

    uses = [getrusage(RUSAGE_SELF), getrusage(RUSAGE_CHILDREN)]
    unit = 1 if sys.platform == "darwin" else 2**10
    return sum(u.ru_utime + u.ru_stime for u in uses), max(u.ru_maxrss for u in uses) * unit


def resident_memory() -> tuple[int, int]:
    """This process's bytes in memory, and how many of them are mapped from files."""
    with suppress(OSError):
        _, resident, mapped, *_ = map(int, (OWN_PROCESS / "statm").read_bytes().split())
        return resident * mmap.PAGESIZE, mapped * mmap.PAGESIZE
    return usage()[1], 0


def give_back_pages(mapped: mmap.mmap) -> None:
    if hasattr(mmap, "MADV_DONTNEED"):
        mapped.madvise(mmap.MADV_DONTNEED)


@contextmanager
def locking(path: Path) -> Iterator[bool]:
    """Locks a file or a folder, and yields whether it was free. Without locks, none is."""
    if sys.platform == "win32":
        yield False
        return
    import fcntl

    descriptor, was_free = os.open(path, os.O_RDONLY), False
    try:
        with suppress(OSError):
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            was_free = True
        yield was_free
    finally:
        os.close(descriptor)


def relative_path(path: os.PathLike[str], start: os.PathLike[str]) -> str:
    """On Windows none leads to another drive, and then it is the absolute one."""
    try:
        return os.path.relpath(path, start)
    except ValueError:
        return str(Path(path).absolute())


def around_each_fork(before: Callable[[], object], after: Callable[[], object]) -> None:
    """`after` runs on both sides."""
    if sys.platform != "win32":
        os.register_at_fork(before=before, after_in_parent=after, after_in_child=after)


@contextmanager
def signals_held() -> Iterator[None]:
    """A process that is started in this block gets no Ctrl-C or SIGTERM until `let_signals_in`."""
    if sys.platform == "win32":
        yield
        return
    blocked = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGTERM})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, blocked)


def let_signals_in() -> None:
    if sys.platform != "win32":
        signal.pthread_sigmask(signal.SIG_UNBLOCK, {signal.SIGINT, signal.SIGTERM})


def terminate_with_parent() -> None:
    """On Linux, even a parent that is killed then sends this process SIGTERM."""
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)

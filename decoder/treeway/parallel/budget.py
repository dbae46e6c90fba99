"""The memory budget of a run.

The budget decides how many jobs run, and into how many parts a merge is cut. Neither changes a
result. What must be in memory whole, such as the vocabulary, is taken off first.
"""

import mmap
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from weakref import WeakSet

from treeway.errors import TreewayError
from treeway.parallel.cgroups import memory_limit
from treeway.platforms import allowed_memory, give_back_pages, resident_memory, usage
from treeway.progress import notice

_MB = 2**20
_UNITS = {"m": _MB, "g": 2**30, "t": 2**40}
SMALLEST_BUDGET = 256 * _MB
_JOB = 200 * _MB
"""What must be free for each job."""
_SMALLEST_PART = 16 * _MB
_LARGEST_PART = 512 * _MB
"""Larger ones are no faster."""
_FULL = 0.6
"""Above this share of the budget, mapped pages are given back."""

_budget: ContextVar[int | None] = ContextVar("budget", default=None)
_maps: WeakSet[mmap.mmap] = WeakSet()


def parse_size(text: str) -> int:
    """The bytes in a size such as `2G` or `1.5 GB`."""
    match = re.fullmatch(r"([0-9]{1,9}(?:\.[0-9]{1,9})?) ?([mgt])(?:i?b)?", str(text).lower())
    if not match:
        raise TreewayError(f"--memory takes a size with its unit, as in 800M or 4G, not {text!r}")
    if (size := int(float(match[1]) * _UNITS[match[2]])) < SMALLEST_BUDGET:
        raise TreewayError(f"--memory must be at least {SMALLEST_BUDGET // _MB}M, not {text}")
    return size


@contextmanager
def memory_budget(size: int) -> Iterator[None]:
    token, earlier = _budget.set(size), peak_memory()
    try:
        yield
    finally:
        _budget.reset(token)
    if (peak := peak_memory()) > max(size, earlier):
        notice(
            f"the run took {peak // _MB:,} MB, over the budget of {size // _MB:,} MB: the words, "
            "the aligner's tables and the rules in use are in memory whatever the budget"
        )


def affordable(jobs: int) -> int:
    """As many of these jobs as there is memory for, and at least one."""
    return min(jobs, max(_free() // _JOB, 1)) if jobs > 1 else 1


def part_count(need: int, jobs: int) -> int:
    """Into how many parts to cut work that would need so many bytes in one piece."""
    # Half of what is free, since the allocator does not give everything back at once.
    room = min(max(_free() // 2 // affordable(jobs), _SMALLEST_PART), _LARGEST_PART)
    to_keep_busy = min(4 * jobs, need // _SMALLEST_PART)
    return max(-(-need // room), to_keep_busy, 1)


def may_drop(mapped: object) -> None:
    """Name a mapped file whose pages `drop_pages` may give back."""
    if isinstance(mapped, mmap.mmap):
        _maps.add(mapped)


def drop_pages() -> None:
    """The system maps far more than is read, and counts it as ours until we give it back."""
    if size := _budget.get():
        resident, mapped = resident_memory()
        if resident > _FULL * size and mapped > _JOB:
            for each in list(_maps):
                give_back_pages(each)


def peak_memory() -> int:
    return usage()[1]


def _free() -> int:
    resident, mapped = resident_memory()
    return (_budget.get() or _machine() // 2) - (resident - mapped)


def _machine() -> int:
    return min(filter(None, [allowed_memory(), memory_limit()]))

"""`--only`: the choice of sentences by their numbers."""

import re
from collections.abc import Iterable, Iterator
from typing import TypeVar

from treeway.errors import TreewayError
from treeway.progress import notice

T = TypeVar("T")

_RANGE = re.compile(r"\s*([0-9]{1,9})(?:-([0-9]{1,9}))?\s*")


def parse_selection(text: str | None) -> list[range] | None:
    if text is None:
        return None
    ranges = [
        range(int(match[1]), int(match[2] or match[1]) + 1) if match else range(0)
        for match in map(_RANGE.fullmatch, text.split(","))
    ]
    if not all(numbers and numbers.start > 0 for numbers in ranges):
        raise TreewayError(f"--only takes numbers from 1 and ranges, as in 3,10-12; not {text!r}")
    return ranges


def selected(
    items: Iterable[T], selection: list[range] | None, limit: int | None = None
) -> Iterator[tuple[int, T]]:
    """Each chosen item after its number. Without a selection, all of them up to `limit`."""
    last = max(numbers[-1] for numbers in selection) if selection else None
    number = 0
    for number, item in enumerate(items, 1):
        if selection is None and limit is not None and number > limit:
            notice(f"the page shows the first {limit} sentences; --only chooses others")
            return
        if selection is None or any(number in numbers for numbers in selection):
            yield number, item
        if number == last:
            return
    if last is not None:
        raise TreewayError(f"--only asks for sentence {last:,}, but the input has {number:,}")

"""Gold word links: one line a pair, `i-j` for a sure link and `i?j` or `ipj` for a possible one."""

import re
from typing import NamedTuple

from treeway.corpus.links import Link, Links
from treeway.files.lines import line_error, read_lines
from treeway.files.streams import FilePath, name_of
from treeway.progress import notice

_LINK = re.compile(r"([0-9]{1,9})([-?p])([0-9]{1,9})")
_LINKS_THAT_SHOULD_HOLD_A_ZERO = 100


class GoldLinks(NamedTuple):
    """Every sure link is also a possible one."""

    sure: Links
    possible: Links


def read_gold_links(
    path: FilePath,
    encoding: str | None = None,
    *,
    from_one: bool = False,
    target_first: bool = False,
) -> GoldLinks:
    """`from_one` and `target_first` read files that follow those conventions."""
    name = name_of(path)
    sure: list[list[Link]] = []
    possible: list[list[Link]] = []
    for number, line in read_lines(path, encoding):
        sure.append([])
        possible.append([])
        for written in line.split():
            if not (match := _LINK.fullmatch(written)):
                problem = f"{written[:30]!r} is not a link; write 0-1, or 0?1 for a possible one"
                raise line_error(name, number, problem)
            i, j = int(match[1]) - from_one, int(match[3]) - from_one
            if min(i, j) < 0:
                problem = f"the link {written} counts from 0; leave out --gold-from-one"
                raise line_error(name, number, problem)
            possible[-1].append((j, i) if target_first else (i, j))
            if match[2] == "-":
                sure[-1].append(possible[-1][-1])
    links = Links.from_lists(possible)
    many = len(links.source) >= _LINKS_THAT_SHOULD_HOLD_A_ZERO
    if many and not from_one and links.source.all() and links.target.all():
        notice(f"{name} never links position 0; if it counts from 1, give --gold-from-one")
    return GoldLinks(Links.from_lists(sure), links)

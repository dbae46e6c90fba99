"""Word links: one line a pair, `i-j` for each link, source first, counted from 0.

A gold file may also have possible links, written `i?j` or `ipj`.
"""

import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain, islice
from os import PathLike
from typing import NamedTuple

from treeway.arguments import wrong_argument
from treeway.corpus.links import Link, Links, swapped
from treeway.corpus.parallel import Corpus
from treeway.errors import TreewayError
from treeway.files.lines import Line, line_error, read_lines
from treeway.files.streams import FilePath, name_of
from treeway.formats.giza import LINES_A_PAIR, is_giza, parse_giza
from treeway.parallel.mapped import joined, pieces
from treeway.progress import notice

GivenLinks = FilePath | Links | Iterable[Iterable[Link]]

_LINK = re.compile(r"([0-9]{1,9})([-?p])([0-9]{1,9})")
_LINKS_THAT_SHOULD_HOLD_A_ZERO = 100


@dataclass(frozen=True)
class LinksFile:
    """A path that carries the conventions of the links in its file."""

    path: FilePath
    from_one: bool
    target_first: bool

    @property
    def conventions(self) -> dict[str, bool]:
        """As the readers take them."""
        return {"from_one": self.from_one, "target_first": self.target_first}

    def __fspath__(self) -> str:
        return os.fspath(self.path)


def read_links(
    path: FilePath,
    corpus: Corpus | None = None,
    encoding: str | None = None,
    *,
    from_one: bool = False,
    target_first: bool = False,
) -> Links:
    """The links in a file, which may be GIZA++'s A3. With `corpus`, they must fit its pairs.

    `from_one` and `target_first` read files that follow those conventions instead.
    """
    name = name_of(path)
    lines = read_lines(path, encoding)
    opening = list(islice(lines, 1))
    if giza := any(is_giza(line) for _, line in opening):
        links = Links.from_lists(parse_giza(chain(opening, lines), name))
        links = swapped(links) if target_first else links
        from_one = True  # For the messages below: GIZA++ counts so.
    else:
        links = Links.from_lists(parse_links(chain(opening, lines), name, from_one, target_first))
    if corpus is None:
        return links
    if len(links) != len(corpus):
        unit = "pair" if giza else "line"
        raise TreewayError(
            f"{name} has {len(links):,} {unit}{'s' * (len(links) != 1)} but the corpus has "
            f"{len(corpus):,}; each pair needs one line, which is empty if it has no links"
        )
    if outside := links.first_out_of_range(corpus):
        number, (i, j) = outside
        i, j = (j, i) if target_first else (i, j)
        raise line_error(
            name,
            (number + 1) * (LINES_A_PAIR if giza else 1),
            f"the link {i + from_one}-{j + from_one} points outside its pair, which has "
            f"{corpus.source.lengths[number]} source and {corpus.target.lengths[number]} target "
            f"words; {_likely_cause(links, corpus, from_one, target_first)}",
        )
    if not from_one:
        _expect_a_zero(links, name, "--links-from-one")
    return links


def given_links(links: GivenLinks, corpus: Corpus, encoding: str | None) -> Links:
    """The word links that a user gave, in a file or in memory, checked against the corpus."""
    if isinstance(links, LinksFile):
        return read_links(links, corpus, encoding, **links.conventions)
    if isinstance(links, str | PathLike):
        return read_links(links, corpus, encoding)
    if not isinstance(links, Links):
        links = _listed(links, "links")
    if len(links) != len(corpus):
        raise TreewayError(f"there are word links for {len(links):,} of {len(corpus):,} pairs")
    if outside := links.first_out_of_range(corpus):
        number, (i, j) = outside
        raise TreewayError(f"the word link {i}-{j} points outside pair {number + 1}")
    return links


def _listed(pairs: Iterable[Iterable[Link]], argument: str) -> Links:
    try:
        return Links.from_lists(pairs)
    except (TypeError, ValueError, OverflowError):
        raise wrong_argument(argument, "a list of (i, j) links for each pair", pairs) from None


def format_links(links: Iterable[Link]) -> str:
    """One pair's line, without the line end."""
    return " ".join(f"{i}-{j}" for i, j in links)


def parse_links(
    lines: Iterable[Line], name: str, from_one: bool, target_first: bool
) -> Iterator[list[Link]]:
    @lru_cache(maxsize=1 << 16)
    def link(written: str) -> Link:
        if not (match := _LINK.fullmatch(written)):
            raise ValueError(f"{written[:30]!r} is not a link; write two positions, as in 0-1")
        if match[2] != "-":
            raise ValueError(f"{written!r} is a possible link, which only gold files may have")
        if min(found := _link(match, from_one, target_first)) < 0:
            raise ValueError(f"the link {written} counts from 0; leave out --links-from-one")
        return found

    for number, line in lines:
        try:
            yield list(map(link, line.split()))
        except ValueError as error:
            raise line_error(name, number, str(error)) from None


def _link(match: re.Match[str], from_one: bool, target_first: bool) -> Link:
    i, j = int(match[1]) - from_one, int(match[3]) - from_one
    return (j, i) if target_first else (i, j)


def _likely_cause(links: Links, corpus: Corpus, from_one: bool, target_first: bool) -> str:
    """Find another way to read the file under which every link fits."""
    source, target = (joined(p - 1 for p in pieces(side)) for side in (links.source, links.target))
    lowered = Links(source, target, links.offsets)
    shift = "count from 1: give --links-from-one"
    swap = "have the target first: give --links-target-first"
    if target_first:
        swap = "have the source first: leave out --links-target-first"
    readings = {swap: swapped(links)}
    if not from_one:
        readings = {shift: lowered, **readings, f"{shift}, and to {swap}": swapped(lowered)}
    for cause, reading in readings.items():
        if not reading.first_out_of_range(corpus):
            return f"the links seem to {cause}"
    return "were the links made for these files, with the same tokenisation?"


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
            if min(link := _link(match, from_one, target_first)) < 0:
                problem = f"the link {written} counts from 0; leave out --gold-from-one"
                raise line_error(name, number, problem)
            possible[-1].append(link)
            if match[2] == "-":
                sure[-1].append(link)
    links = Links.from_lists(possible)
    if not from_one:
        _expect_a_zero(links, name, "--gold-from-one")
    return GoldLinks(Links.from_lists(sure), links)


def given_gold_links(gold: GivenLinks, encoding: str | None) -> GoldLinks:
    """The gold that a user gave. Links in memory are all sure."""
    if isinstance(gold, LinksFile):
        return read_gold_links(gold, encoding, **gold.conventions)
    if isinstance(gold, str | PathLike):
        return read_gold_links(gold, encoding)
    links = _listed(gold, "gold")
    return GoldLinks(links, links)


def first_gold_pair(
    whole: str, size: int, name: str, gold: GoldLinks, *, last: bool, skip: int | None
) -> int:
    """Where the gold called `name` starts among the `size` pairs of `whole`."""
    if last and skip is not None:
        raise TreewayError("--last and --skip both say which pairs the gold is for; give one")
    if skip is not None and skip < 0:
        raise wrong_argument("skip", "a number of pairs", skip)
    count = len(gold.sure)
    sizes = f"{whole} has {size:,} pairs and {name} has {count:,}"
    if size < count + (skip or 0):
        after = f" after the first {skip:,}" if skip else ""
        raise TreewayError(f"{sizes}; each gold line needs a pair{after}")
    if size > count and not last and skip is None:
        raise TreewayError(f"{sizes}; say which pairs the gold is for with --last or --skip N")
    return size - count if last else skip or 0


def _expect_a_zero(links: Links, name: str, flag: str) -> None:
    many = len(links.source) >= _LINKS_THAT_SHOULD_HOLD_A_ZERO
    if many and links.source.all() and links.target.all():
        notice(f"{name} never links position 0; if it counts from 1, give {flag}")

"""GIZA++'s A3 files: for each pair a header, the target, and each source word with its links.

# Sentence pair (1) source length 2 target length 3 alignment score : 1e-05
le chat dort
NULL ({ 1 }) cat ({ 2 }) sleeps ({ 3 })
"""

import re
from collections.abc import Iterable, Iterator
from itertools import islice

from treeway.corpus.links import Link
from treeway.files.lines import Line, line_error

LINES_A_PAIR = 3

_HEADER = re.compile(
    r"# Sentence pair \(([0-9]{1,18})\) source length ([0-9]{1,9}) target length ([0-9]{1,9})\b"
)
_WORD = re.compile(r"[^ ]+ +\(\{ +((?:[0-9]{1,9} +)*)\}\) *")


def is_giza(first_line: str) -> bool:
    return first_line.startswith("# Sentence pair")


def parse_giza(lines: Iterable[Line], name: str) -> Iterator[list[Link]]:
    """Each pair's links, source first and counted from 0. Links to NULL are no links."""
    lines = iter(lines)
    previous = None
    for number, line in lines:
        if not line.strip():
            continue
        if not (header := _HEADER.match(line)):
            raise line_error(name, number, "expected GIZA++'s header, '# Sentence pair (N) ...'")
        pair, source_length, target_length = map(int, header.groups())
        if previous not in (None, pair - 1):
            problem = f"pair {pair} follows pair {previous}; merge GIZA++'s parts in order first"
            raise line_error(name, number, problem)
        previous = pair
        rest = list(islice(lines, LINES_A_PAIR - 1))
        if len(rest) < LINES_A_PAIR - 1:
            raise line_error(name, number, "the file ends inside this pair; it was cut short")
        yield _links(rest[-1], name, source_length, target_length)


def _links(line: Line, name: str, source_length: int, target_length: int) -> list[Link]:
    number, text = line
    positions, at = [], 0
    while word := _WORD.match(text, at):
        positions.append([int(position) - 1 for position in word[1].split()])
        at = word.end()
    if at < len(text) or len(positions) != source_length + 1:
        problem = f"expected NULL and {source_length} words, each followed by ({{ positions }})"
        raise line_error(name, number, problem)
    links = [(i, j) for i, linked in enumerate(positions[1:]) for j in linked]
    if not all(0 <= j < target_length for _, j in links):
        raise line_error(name, number, f"a position is not between 1 and {target_length}")
    return links

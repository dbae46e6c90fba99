"""Seeded damage to the bytes of a file, and a verdict on what reading it does."""

import argparse
import logging
import random
import re
import signal
import sys
import traceback
import warnings
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import NoReturn

from eval.corpora import parser_with
from eval.measuring import table_header, table_row
from treeway import TreewayError

CLEAR = ("accepted", "refused")

_PIECES = [
    *map(str.encode, "()[]{}<>&\"'#_-.=*|\\/:;,? \t\n\r\f\0\x85\xa0²٣\u0301\u2028\ufeff"),
    *b"0 -1 1 2 99 4096 2147483648 1e999 nan inf ||| (()) -NONE- -LRB- ROOT NULL <s> &#0;".split(),
    *(b"9" * 5_000, b"\n\n", b"\xff", b"\xed\xa0\x80", b"null", b"[]", b"{}", b'""'),
]
_TOKEN = re.compile(rb"\w+|\W")


class _TooSlow(BaseException):
    """Not an `Exception`, so that the code under test cannot turn it into a message."""


def mutated(content: bytes, rng: random.Random) -> bytes:
    """One to three changes, each to a run of bytes, of tokens or of lines."""
    for _ in range(rng.choice([1, 1, 2, 3])):
        bytewise = [content[at : at + 1] for at in range(len(content))]
        tokens = _TOKEN.findall(content)
        units = rng.choice([bytewise, tokens, tokens, tokens, content.splitlines(True)]) or [b""]
        start = rng.randrange(len(units))
        run = slice(start, start + rng.choice([0, 1, 1, 1, 1, 2, 5]))
        change = rng.random()
        if change < 0.02:
            units[run] *= 3_000  # Finds recursion, and time that grows faster than the input.
        elif change < 0.06:
            del units[start:]
        else:
            choices = [rng.choice(_PIECES), rng.choice(units), b"", b"".join(units[run]) * 2]
            units[run] = rng.choices([*choices, rng.randbytes(1)], [4, 4, 2, 1, 1])
        content = b"".join(units)
        if len(content) > 20_000:
            break
    return content


def verdict(action: Callable[[], object], seconds: float) -> str:
    """One of `CLEAR`, or else what went wrong and where. A Python warning counts as a fault."""

    def give_up(*_: object) -> NoReturn:
        raise _TooSlow

    previous = signal.signal(signal.SIGPROF, give_up)
    signal.setitimer(signal.ITIMER_PROF, seconds)
    logging.disable()
    try:
        with warnings.catch_warnings(action="error"):
            action()
    except TreewayError as error:
        return "a message of several lines" if "\n" in str(error) else "refused"
    except (Exception, _TooSlow) as error:
        frames = traceback.extract_tb(error.__traceback__)
        frame = next((f for f in reversed(frames) if "treeway" in f.filename), frames[-1])
        return f"{type(error).__name__} at {frame.filename.rpartition('/')[2]}:{frame.lineno}"
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, previous)
        logging.disable(logging.NOTSET)
    return "accepted"


def report(subject: str, verdicts: dict[str, Counter[str]]) -> NoReturn:
    """Exits with status 1 if there was a fault, or nothing to try."""
    table_header(subject, *CLEAR, "faults")
    for name, found in verdicts.items():
        clear = [found.pop(kind, 0) for kind in CLEAR]
        table_row(name, *(f"{count:,}" for count in (*clear, found.total())))
    sys.exit(not verdicts or any(verdicts.values()))


def parse_arguments(description: str, cases: int) -> argparse.Namespace:
    parser = parser_with(description)
    parser.add_argument("names", nargs="*", help="only these rows of the table")
    parser.add_argument("--cases", type=int, default=cases, help="for each row")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--keep", type=Path, help="a folder for the files that show faults")
    return parser.parse_args()

"""Measures the CPU time and memory of commands, and prints Markdown tables."""

import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple


class Cost(NamedTuple):
    """The whole process: user and system time, and peak resident memory."""

    seconds: float
    megabytes: float


# A child's peak memory starts at its parent's, so a small process in between starts the command.
_LAUNCHER = """
import resource, subprocess, sys
status = subprocess.call(sys.argv[1:], stdout=sys.stderr)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)
sys.exit(status)
"""


def run(command: Sequence[str | Path]) -> Cost:
    done = subprocess.run(
        [sys.executable, "-c", _LAUNCHER, *command],
        env=os.environ | {"OMP_NUM_THREADS": "1"},
        capture_output=True,
        encoding="utf-8",
    )
    if done.returncode:
        sys.exit(f"{' '.join(map(str, command))} failed:\n{done.stderr}")
    seconds, megabytes = map(float, done.stdout.split())
    return Cost(seconds, megabytes)


def treeway(*arguments: str | Path) -> Cost:
    """A Treeway command on one core, so that one process holds all the memory."""
    return run([sys.executable, "-m", "treeway", *arguments, "--jobs", "1"])


def megabytes_in(folder: Path) -> float:
    return sum(file.stat().st_size for file in folder.rglob("*") if file.is_file()) / 2**20


def table_header(*columns: str) -> None:
    print()
    table_row(*columns)
    print("|---" * len(columns) + "|")


def table_row(*cells: str | float) -> None:
    """Numbers get one decimal."""
    shown = (cell if isinstance(cell, str) else f"{cell:.1f}" for cell in cells)
    print(f"| {' | '.join(shown)} |", flush=True)

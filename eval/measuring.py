"""Runs commands and measures their CPU time and memory."""

import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile
from typing import NamedTuple


class Cost(NamedTuple):
    """The whole process: user and system time, peak resident memory, and what it printed."""

    seconds: float
    megabytes: float
    messages: str


def run(command: Sequence[str | Path]) -> Cost:
    with TemporaryFile("w+") as log:
        one_thread = os.environ | {"OMP_NUM_THREADS": "1"}
        process = subprocess.Popen(command, stderr=log, env=one_thread)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        log.seek(0)
        messages = log.read()
    if process.returncode:
        sys.exit(f"{' '.join(map(str, command))} failed:\n{messages}")
    return Cost(usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, messages)


def treeway(*arguments: str | Path) -> Cost:
    """A Treeway command on one core, so that one process holds all the memory."""
    return run([sys.executable, "-m", "treeway", *arguments, "--jobs", "1"])


def yardstick(data: Path) -> float:
    """The CPU seconds that eflomal takes to align Multi30k English-French in both directions."""
    source, target = (data / "multi30k" / f"train.{language}" for language in ("en", "fr"))
    with TemporaryDirectory() as scratch:
        outputs: list[str | Path] = ["-f", Path(scratch, "forward"), "-r", Path(scratch, "reverse")]
        return run(["eflomal-align", "-s", source, "-t", target, *outputs]).seconds


def table_header(*columns: str) -> None:
    table_row(*columns)
    print("|---" * len(columns) + "|")


def table_row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)

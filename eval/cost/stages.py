"""Runs `treeway train` in this process, and writes what each of its stages cost. Linux only.

python -m eval.cost.stages COSTS.json FOLDER TRAIN-ARGUMENT...
"""

import argparse
import json
import re
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path

from eval.corpora import parser_with
from eval.measuring import megabytes_in
from treeway.cli import console
from treeway.cli.app import app
from treeway.progress import Advance

BETWEEN = "Between the stages"


@dataclass
class StageCost:
    seconds: float = 0.0
    megabytes: float = 0.0
    """The peak of resident memory, mapped files included."""
    disk: float = 0.0
    """The megabytes in the run's folder when the stage ended."""


class Meter:
    def __init__(self, folder: Path) -> None:
        self.folder, self.since, self.depth = folder, 0.0, 0
        self.costs: dict[str, StageCost] = {}

    @contextmanager
    def task(self, description: str, total: int | None) -> Iterator[Advance]:
        """A task inside another counts towards the outer one, and all tuning is one stage."""
        if not self.depth:
            self.charge(BETWEEN)
        self.depth += 1
        yield lambda amount: None
        self.depth -= 1
        if not self.depth:
            self.charge("Tuning" if description.startswith("Tuning") else description)
            print(f"{description}: done after {self.since:.0f} CPU s", file=sys.stderr)

    def charge(self, stage: str) -> None:
        cost = self.costs.setdefault(stage, StageCost())
        peak = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]
        Path("/proc/self/clear_refs").write_text("5")  # The peak starts again from here.
        cost.seconds += (now := time.process_time()) - self.since
        cost.megabytes = max(cost.megabytes, int(peak) / 2**10)
        cost.disk = max(cost.disk, megabytes_in(self.folder))
        self.since = now


def main() -> None:
    parser = parser_with(__doc__)
    parser.add_argument("report", type=Path, help="for the costs, as JSON")
    parser.add_argument("folder", type=Path, help="whose size is the disk that was used")
    parser.add_argument("train", nargs=argparse.REMAINDER, help="the arguments of `treeway train`")
    arguments = parser.parse_args()
    meter = Meter(arguments.folder)
    console._task = meter.task
    app(["train", *arguments.train, "--jobs", "1"], standalone_mode=False)
    meter.charge(BETWEEN)
    arguments.report.write_text(json.dumps({name: asdict(c) for name, c in meter.costs.items()}))


if __name__ == "__main__":
    main()

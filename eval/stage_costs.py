"""Runs `treeway train` in this process, and writes what each of its stages cost. Linux only.

python eval/stage_costs.py COSTS.json FOLDER TRAIN-ARGUMENT...
"""

import json
import re
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path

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
        size = sum(file.stat().st_size for file in self.folder.rglob("*") if file.is_file())
        cost.seconds += (now := time.process_time()) - self.since
        cost.megabytes = max(cost.megabytes, int(peak) / 2**10)
        cost.disk = max(cost.disk, size / 2**20)
        self.since = now


def main() -> None:
    report, folder, *arguments = sys.argv[1:]
    meter = Meter(Path(folder))
    console._task = meter.task
    app(["train", *arguments, "--jobs", "1"], standalone_mode=False)
    meter.charge(BETWEEN)
    Path(report).write_text(json.dumps({name: asdict(c) for name, c in meter.costs.items()}))


if __name__ == "__main__":
    main()

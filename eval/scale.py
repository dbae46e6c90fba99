"""Time and memory at scale: every figure of docs/scale.md. Linux only.

    python eval/scale.py DATA [europarl] [tenth] [million] [cores] [--keep FOLDER]

A run that FOLDER already holds is printed and not made again. `cores` needs an idle machine.
"""

import argparse
import json
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import measuring
import scale_corpora as corpora
from measuring import table_header, table_row
from stage_costs import BETWEEN

Record = dict[str, Any]
RUNS = ("europarl", "tenth", "million", "cores")
MANY_PAIRS = 100_000_000
BOUNDED_STAGES = ("Tuning", "Training the feature 'network'")


def train(files: list[Path], folder: Path, data: Path, *options: str | Path) -> Record:
    shutil.rmtree(place := folder / "trained", ignore_errors=True)  # No stage may be reused.
    place.mkdir()
    meter, costs = Path(__file__).with_name("stage_costs.py"), folder / "stages.json"
    command = [sys.executable, meter, costs, place, *files, "-o", place / "model", *options]
    subprocess.run([*command, "--cache", place / "cache"], check=True)
    first = next(corpora.pairs_of([data / "europarl" / f"test.{x}" for x in ("en.conllu", "fr")]))
    start = measuring.treeway(
        "translate", place / "model", corpora.write([first], folder / "one")[0]
    )
    lengths = [len(pair.source) for pair in corpora.pairs_of(files)]
    return {
        "pairs": len(lengths),
        "words": sum(lengths),
        "stages": json.loads(costs.read_text()),
        "model": sum(file.stat().st_size for file in place.glob("model/**/*") if file.is_file())
        / 2**20,
        "first": start[:2],
    }


def europarl(step: int, data: Path, folder: Path) -> Record:
    files = corpora.training_files(data, "europarl")
    if step > 1:
        files = corpora.write(corpora.every(step, files), folder / "corpus")
    dev = [data / "europarl" / name for name in ("dev.en.conllu", "dev.fr")]
    return train(files, folder, data, "--dev", *dev, "--memory", "2G")


def million(system: str, data: Path, folder: Path) -> Record:
    files = corpora.write(corpora.recombined(data, 1_000_000), folder / "recombined")
    return {"system": system, **train(files, folder, data, "--system", system, "--memory", "4G")}


def cores(system: str, data: Path, folder: Path) -> Record:
    """Wall seconds with one job and with two, on Multi30k."""
    multi30k, model = data / "multi30k", folder / "model"
    dev, test = ([multi30k / f"{n}.en.conllu", multi30k / f"{n}.fr"] for n in ("val", "test2016"))
    files = corpora.training_files(data, "multi30k")
    commands: dict[str, Sequence[str | Path]] = {
        "train and tune": ["train", *files, "-o", model, "--system", system, "--dev", *dev],
        "translate": ["translate", model, test[0]],
    }

    def seconds(arguments: Sequence[str | Path], jobs: int) -> float:
        start = time.perf_counter()
        measuring.run([sys.executable, "-m", "treeway", *arguments, "--jobs", str(jobs)])
        return time.perf_counter() - start

    return {
        f"{name}, `{system}`": [seconds(words, jobs) for jobs in (1, 2)]
        for name, words in commands.items()
    }


def kept(folder: Path, measure: Callable[[Path], Any]) -> Any:
    if not (file := folder / "result.json").exists():
        folder.mkdir(parents=True, exist_ok=True)
        file.write_text(json.dumps(measure(folder)))
    return json.loads(file.read_text())


def total(run: Record, what: str = "seconds") -> float:
    return float((sum if what == "seconds" else max)(cost[what] for cost in run["stages"].values()))


def print_runs(runs: dict[str, Record], yardstick: float) -> None:
    costs = ("CPU s", "yardsticks", "peak MB", "disk MB", "model MB")
    table_header("run", "pairs", "source words", *costs, "first translation")
    for name, run in runs.items():
        seconds, megabytes = run["first"]
        sizes = total(run, "megabytes"), total(run, "disk"), run["model"]
        table_row(
            f"{name}, `{run.get('system', 'auto')}`",
            *(f"{number:,.0f}" for number in (run["pairs"], run["words"], total(run))),
            f"{total(run) / yardstick:.1f}",
            *(f"{size:,.0f}" for size in sizes),
            f"{seconds:.1f} s ({seconds / yardstick:.2f} yardsticks), {megabytes:,.0f} MB",
        )
    print()
    growth = ["growth"] if {"tenth", "europarl"} <= set(runs) else []
    table_header("stage", *(f"{name}: CPU s, MB" for name in runs), *growth)
    stages = dict.fromkeys(stage for run in runs.values() for stage in run["stages"])
    for stage in sorted(stages, key=lambda stage: stage == BETWEEN):
        found = {name: run["stages"].get(stage) for name, run in runs.items()}
        if max(cost["seconds"] for cost in found.values() if cost) >= 0.5:
            cells = [
                f"{c['seconds']:.1f}, {c['megabytes']:,.0f}" if c else "" for c in found.values()
            ]
            if growth:
                small, large = found["tenth"], found["europarl"]
                cells.append(
                    f"{large['seconds'] / small['seconds']:.1f}" if small and large else ""
                )
            table_row(stage, *cells)


def print_estimate(run: Record, million: Record | None) -> None:
    """In proportion to the pairs, except for tuning and the network, whose work is bounded."""
    times = MANY_PAIRS / run["pairs"]
    bounded = sum(run["stages"][name]["seconds"] for name in BOUNDED_STAGES)
    table_header(f"{MANY_PAIRS:,} pairs like Europarl's", "estimate")
    table_row("source words", f"{run['words'] * times / 1e9:.1f} billion")
    table_row("CPU hours", f"{((total(run) - bounded) * times + bounded) / 3600:,.0f}")
    reading = run["stages"]["Reading the corpus"]["seconds"]
    table_row("of which reading, on one core", f"{reading * times / 3600:,.0f}")
    if million:
        memory = total(million, "megabytes") / million["words"] * run["words"] * times
        table_row("memory, at the million pairs' rate for each word", f"{memory / 2**10:,.0f} GB")
    table_row("disk while training", f"{total(run, 'disk') * times / 2**20:.1f} TB")
    table_row("model", f"{run['model'] * times / 2**20:.1f} TB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("runs", nargs="*", metavar="RUN", help=f"of {', '.join(RUNS)}")
    parser.add_argument("--keep", type=Path, help="a folder for the models and the results")
    parser.add_argument("--system", default="auto", help="for `million` and `cores`")
    arguments = parser.parse_args()
    data = arguments.data
    measures: dict[str, Callable[[Path], Record]] = {
        "tenth": partial(europarl, 10, data),
        "europarl": partial(europarl, 1, data),
        "million": partial(million, arguments.system, data),
        "cores": partial(cores, arguments.system, data),
    }
    if unknown := set(arguments.runs) - set(RUNS):
        parser.error(f"there is no run named {unknown.pop()}")
    with TemporaryDirectory() as scratch:
        folder = arguments.keep or Path(scratch)
        runs = {
            name: kept(folder / name, measure)
            for name, measure in measures.items()
            if name in (arguments.runs or RUNS)
        }
        if speeds := runs.pop("cores", None):
            table_header("Multi30k", "one core, wall s", "two cores", "speed-up")
            for name, (one, two) in speeds.items():
                table_row(name, f"{one:.1f}", f"{two:.1f}", f"{one / two:.2f}")
        if runs:
            yardstick = kept(folder / "yardstick", lambda _: measuring.yardstick(data))
            print(f"\nA yardstick is {yardstick:.1f} CPU seconds.\n")
            print_runs(runs, yardstick)
        if "europarl" in runs:
            print()
            print_estimate(runs["europarl"], runs.get("million"))


if __name__ == "__main__":
    main()

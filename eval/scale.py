"""Time and memory at scale: every figure of docs/scale.md. Linux only.

    python eval/scale.py DATA [RUN ...] [--keep FOLDER]

A run that FOLDER already holds is printed and not made again. `cores` needs an idle machine.
"""

import json
import os
import random
import shutil
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import measuring
from corpora import TASKS, parser_for
from measuring import table_header, table_row
from stage_costs import BETWEEN
from treeway import Pair, Sentence, read_sentences
from treeway.formats.conllu import format_conllu

Record = dict[str, Any]
RUNS = ("europarl", "tenth", "million", "limited", "tight", "aligning", "cores")
MANY_PAIRS = 100_000_000
BOUNDED_STAGES = ("Tuning", "Training the feature 'network'")
EUROPARL, MULTI30K = TASKS["europarl"], TASKS["multi30k-fr"]
SHORT = 7
"""The most words on a side of a pair that is recombined."""
LIMIT = 320 * 2**20
"""Of private memory, for `limited`. Two copies of the million pairs and their links do not fit."""


def pairs_of(files: Sequence[Path]) -> Iterator[Pair]:
    sources, targets = files
    return map(Pair, read_sentences(sources), read_sentences(targets))


def recombined(data: Path, count: int) -> Iterator[Pair]:
    """Each is two short pairs of Europarl or Multi30k, drawn at random and joined side by side.

    They have no word that the short pairs lack, so their tables grow less than real text's would.
    """
    short = [
        pair
        for corpus in (EUROPARL, MULTI30K)
        for pair in pairs_of(corpus.pair(data, "train"))
        if all(0 < len(side) <= SHORT for side in pair)
    ]
    rng = random.Random(0)
    for _ in range(count):
        first, second = rng.choices(short, k=2)
        target = Sentence((*first.target.words, *second.target.words))
        yield Pair(joined(first.source, second.source), target)


def enlarged(file: Path, times: int, output: Path) -> Path:
    """Copies of a text. Each respells the words that occur once, so that the vocabulary grows."""
    sentences = [sentence.words for sentence in read_sentences(file)]
    counts = Counter(word for words in sentences for word in words)
    lines = (" ".join(w + "\0" * (counts[w] == 1) for w in words) + "\n" for words in sentences)
    text = "".join(lines)
    with output.open("w", encoding="utf-8") as out:
        out.writelines(text.replace("\0", str(copy or "")) for copy in range(times))
    return output


def write(pairs: Iterable[Pair], folder: Path) -> Sequence[Path]:
    folder.mkdir(exist_ok=True)
    files = [folder / "train.en.conllu", folder / "train.fr"]
    with (
        files[0].open("w", encoding="utf-8") as trees,
        files[1].open("w", encoding="utf-8") as text,
    ):
        for source, target in pairs:
            trees.write(format_conllu(source))
            text.write(" ".join(target.words) + "\n")
    return files


def joined(first: Sentence, second: Sentence) -> Sentence:
    """The second tree hangs from the root of the first."""
    assert first.heads and first.tags and first.relations
    assert second.heads and second.tags and second.relations
    heads = [len(first) + head if head >= 0 else first.heads.index(-1) for head in second.heads]
    relations = list(second.relations)
    relations[second.heads.index(-1)] = "parataxis"
    return Sentence(
        (*first.words, *second.words),
        (*first.heads, *heads),
        (*first.tags, *second.tags),
        (*first.relations, *relations),
    )


def train(
    files: Sequence[Path], folder: Path, data: Path, *options: str | Path, limit: int | None = None
) -> Record:
    shutil.rmtree(place := folder / "trained", ignore_errors=True)  # No stage may be reused.
    place.mkdir()
    meter, costs = Path(__file__).with_name("stage_costs.py"), folder / "stages.json"
    command = [sys.executable, meter, costs, place, *files, "-o", place / "model", *options]
    if limit:
        command = ["prlimit", f"--data={limit}", *command]
    one_thread = os.environ | {"OMP_NUM_THREADS": "1"}
    subprocess.run([*command, "--cache", place / "cache"], env=one_thread, check=True)
    first = next(pairs_of(EUROPARL.pair(data, "test")))
    start = measuring.treeway("translate", place / "model", write([first], folder / "one")[0])
    lengths = [len(pair.source) for pair in pairs_of(files)]
    return {
        "pairs": len(lengths),
        "words": sum(lengths),
        "stages": json.loads(costs.read_text()),
        "model": sum(file.stat().st_size for file in place.glob("model/**/*") if file.is_file())
        / 2**20,
        "first": start[:2],
    }


def europarl(step: int, data: Path, folder: Path) -> Record:
    files: Sequence[Path] = EUROPARL.pair(data, "train")
    if step > 1:
        files = write(islice(pairs_of(files), 0, None, step), folder / "corpus")
    dev = EUROPARL.pair(data, "dev")
    return train(files, folder, data, "--dev", *dev, "--memory", "2G")


def million(system: str, pairs: int, data: Path, folder: Path) -> Record:
    files = write(recombined(data, pairs), folder / "recombined")
    return {"system": system, **train(files, folder, data, "--system", system, "--memory", "4G")}


def limited(pairs: int, data: Path, folder: Path) -> Record:
    files = write(recombined(data, pairs), folder / "recombined")
    flags = ("--system", "path", "--set", "agreement.sample=8000000")
    return {"system": "path", **train(files, folder, data, *flags, limit=LIMIT)}


def tight(data: Path, folder: Path) -> Record:
    flags = ("--system", "phrase", "--without", "network", "--memory", "320M")
    return {"system": "phrase", **train(EUROPARL.pair(data, "train"), folder, data, *flags)}


def aligning(data: Path, folder: Path) -> Record:
    """CPU seconds and peak megabytes of `treeway align`, on Europarl and on ten times as much."""
    costs = {}
    for times in (1, 10):
        sides = zip(EUROPARL.pair(data, "train"), ("source", "target"), strict=True)
        files = [enlarged(side, times, folder / name) for side, name in sides]
        cost = measuring.treeway("align", *files, "-o", folder / f"links-{times}")
        costs[f"Europarl x {times}"] = cost[:2]
    return costs


def cores(system: str, data: Path, folder: Path) -> Record:
    """Wall seconds with one job and with two, on Multi30k."""
    files, dev, test = (MULTI30K.pair(data, part) for part in ("train", "val", "test2016"))
    model = folder / "model"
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


def print_estimate(run: Record) -> None:
    """In proportion to the pairs, except for tuning and the network, whose work is bounded."""
    times = MANY_PAIRS / run["pairs"]
    bounded = sum(run["stages"][name]["seconds"] for name in BOUNDED_STAGES)
    table_header(f"{MANY_PAIRS:,} pairs like Europarl's", "estimate")
    table_row("source words", f"{run['words'] * times / 1e9:.1f} billion")
    table_row("CPU hours", f"{((total(run) - bounded) * times + bounded) / 3600:,.0f}")
    reading = run["stages"]["Reading the corpus"]["seconds"]
    table_row("of which reading, on one core", f"{reading * times / 3600:,.0f}")
    table_row("disk while training", f"{total(run, 'disk') * times / 2**20:.1f} TB")
    table_row("model", f"{run['model'] * times / 2**20:.1f} TB")


def main() -> None:
    parser = parser_for(__doc__, "multi30k")
    parser.add_argument("runs", nargs="*", metavar="RUN", help=f"of {', '.join(RUNS)}")
    parser.add_argument("--keep", type=Path, help="a folder for the models and the results")
    parser.add_argument("--system", default="auto", help="for `million` and `cores`")
    parser.add_argument("--pairs", type=int, default=1_000_000, help="for `million` and `limited`")
    arguments = parser.parse_intermixed_args()
    data = arguments.data
    measures: dict[str, Callable[[Path], Record]] = {
        "tenth": partial(europarl, 10, data),
        "europarl": partial(europarl, 1, data),
        "million": partial(million, arguments.system, arguments.pairs, data),
        "limited": partial(limited, arguments.pairs, data),
        "tight": partial(tight, data),
        "aligning": partial(aligning, data),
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
                table_row(name, one, two, f"{one / two:.2f}")
        if costs := runs.pop("aligning", None):
            table_header("aligning", "CPU s", "peak MB")
            for name, cost in costs.items():
                table_row(name, *cost)
        if runs:
            yardstick = kept(folder / "yardstick", lambda _: measuring.yardstick(data))
            print(f"\nA yardstick is {yardstick:.1f} CPU seconds.")
            print_runs(runs, yardstick)
        if "europarl" in runs:
            print_estimate(runs["europarl"])


if __name__ == "__main__":
    main()

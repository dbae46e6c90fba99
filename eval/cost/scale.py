"""Time, memory and disk of training on large corpora, untuned and without the network. Linux only.

    python -m eval.cost.scale DATA [RUN ...]

tenth, europarl  `auto` on every tenth pair of Europarl, and on all, under --memory 2G
tight            `phrase` on Europarl, under --memory 320M
million          `path` on a million recombined pairs, in a process that may have 320 MB
"""

import json
import os
import random
import subprocess
import sys
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from eval.corpora import ROOT, TASKS, parser_for
from eval.cost.stages import BETWEEN, StageCost
from eval.measuring import Cost, megabytes_in, table_header, table_row, treeway
from treeway import Pair, Sentence, read_sentences
from treeway.formats.conllu import format_conllu

RUNS = ("tenth", "europarl", "tight", "million")
EUROPARL, MULTI30K = TASKS["europarl"], TASKS["multi30k-fr"]
SHORT = 7
"""The most words on a side of a pair that is recombined."""
LIMIT = 320 * 2**20
"""Of private memory, for `million`. Two copies of the million pairs and their links do not fit."""


class Run(NamedTuple):
    pairs: int
    words: int
    stages: dict[str, StageCost]
    model_megabytes: float
    first_translation: Cost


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
    files: Sequence[Path], folder: Path, data: Path, flags: str, limit: int | None = None
) -> Run:
    (place := folder / "trained").mkdir()
    model, costs = place / "model", folder / "stages.json"
    command: list[str | Path] = ["prlimit", f"--data={limit}"] if limit else []
    command += [sys.executable, "-m", "eval.cost.stages", costs, place, *files, "-o", model]
    one_thread = os.environ | {"OMP_NUM_THREADS": "1"}
    subprocess.run([*command, *flags.split()], cwd=ROOT, env=one_thread, check=True)
    stages = {name: StageCost(**cost) for name, cost in json.loads(costs.read_text()).items()}
    first = write(islice(pairs_of(EUROPARL.pair(data, "test")), 1), folder / "one")[0]
    lengths = [len(pair.source) for pair in pairs_of(files)]
    start = treeway("translate", model, first)
    return Run(len(lengths), sum(lengths), stages, megabytes_in(model), start)


def measure(name: str, data: Path, pairs: int, folder: Path) -> Run:
    files: Sequence[Path] = EUROPARL.pair(data, "train")
    if name == "million":
        files = write(recombined(data, pairs), folder)
        return train(files, folder, data, "--system path --set agreement.sample=8000000", LIMIT)
    if name == "tight":
        return train(files, folder, data, "--system phrase --without network --memory 320M")
    if name == "tenth":
        files = write(islice(pairs_of(files), 0, None, 10), folder)
    return train(files, folder, data, "--without network --memory 2G")


def print_runs(runs: dict[str, Run]) -> None:
    costs = ("CPU s", "peak MB", "disk MB", "model MB")
    table_header("run", "pairs", "source words", *costs, "first translation")
    for name, run in runs.items():
        stages, start = run.stages.values(), run.first_translation
        seconds = sum(stage.seconds for stage in stages)
        peak, disk = max(s.megabytes for s in stages), max(s.disk for s in stages)
        figures = run.pairs, run.words, seconds, peak, disk, run.model_megabytes
        first = f"{start.seconds:.1f} s, {start.megabytes:,.0f} MB"
        table_row(name, *(f"{figure:,.0f}" for figure in figures), first)


def print_stages(runs: dict[str, Run]) -> None:
    table_header("stage", *(f"{name}: CPU s, MB" for name in runs))
    names = dict.fromkeys(stage for run in runs.values() for stage in run.stages)
    for name in sorted(names, key=lambda name: name == BETWEEN):
        costs = [run.stages.get(name) for run in runs.values()]
        table_row(name, *(f"{c.seconds:.1f}, {c.megabytes:,.0f}" if c else "" for c in costs))


def main() -> None:
    parser = parser_for(__doc__, "europarl")
    parser.add_argument("runs", nargs="*", metavar="RUN", default=RUNS)
    parser.add_argument("--pairs", type=int, default=1_000_000, help="for `million`")
    arguments = parser.parse_intermixed_args()
    if unknown := set(arguments.runs) - set(RUNS):
        parser.error(f"there is no run named {unknown.pop()}")
    runs = {}
    for name in arguments.runs:
        with TemporaryDirectory() as scratch:
            runs[name] = measure(name, arguments.data, arguments.pairs, Path(scratch))
    print_runs(runs)
    print_stages(runs)


if __name__ == "__main__":
    main()

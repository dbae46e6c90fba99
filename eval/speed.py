"""The cost of training and of translating, beside a peer's and an earlier release's.

    python eval/speed.py DATA [--plot FILE.svg] [--release PATH/treeway]
        [--peer Moses2 'cd MODEL && moses2 -f moses.ini -cube-pruning-pop-limit {}' 100 10 400]

A peer is a name, a shell command that translates its standard input, and the settings that take
the place of `{}`. Ratios are to the first setting. Each time is the CPU time of a whole process.
All programs take turns, so that a busy machine slows them alike, and each figure is a median.
"""

import shlex
import sys
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Literal, NamedTuple

from corpora import TASKS, Task, lines, parser_for
from measuring import Cost, run, table_header, table_row, yardstick
from treeway import load, read_sentences, score

TREEWAY = (sys.executable, "-m", "treeway")
SEARCHES = {
    "fastest": ["--search", "fast", "--set", "search.beam=3", "--set", "search.edges=5"],
    "fast": ["--search", "fast"],
    "no reranking": ["--set", "search.rerank=1"],
    "best": [],
}
OURS, RELEASE = "Treeway", "release"

Command = Sequence[str | Path]
Entrant = tuple[str, str]
"""A program and its setting."""


class Result(NamedTuple):
    bleu: float
    runs: list[Cost]

    @property
    def seconds(self) -> float:
        return median(cost.seconds for cost in self.runs)

    def ratio_to(self, other: "Result | None") -> str:
        """Round by round."""
        if other is None:
            return ""
        pairs = zip(self.runs, other.runs, strict=True)
        return f"{median(own.seconds / its.seconds for own, its in pairs):.2f}"


def train(name: str, command: Command, model: Path, jobs: int) -> None:
    start = time.monotonic()
    cost = run([*command, "-o", model, "--jobs", str(jobs)])
    size = sum(file.stat().st_size for file in model.rglob("*") if file.is_file()) / 2**20
    table_row(f"{name}, `--jobs {jobs}`", cost.seconds, time.monotonic() - start, size)


def race(
    commands: dict[Entrant, Command], output: Path, reference: Path, rounds: int
) -> dict[Entrant, Result]:
    """Each command writes its translations to `output`."""
    results: dict[Entrant, Result] = {}
    for _ in range(rounds):
        for entrant, command in commands.items():
            cost = run(command)
            if entrant not in results:
                results[entrant] = Result(score(lines(output), lines(reference)).bleu, [])
            results[entrant].runs.append(cost)
    return results


def report(results: dict[Entrant, Result]) -> None:
    peer = next((own for (name, _), own in results.items() if name not in (OURS, RELEASE)), None)
    table_header("translating", "BLEU", "CPU s", "peak MB", "to the peer", "to the release")
    for (name, setting), own in results.items():
        peak = median(cost.megabytes for cost in own.runs)
        ratios = own.ratio_to(peer), own.ratio_to(results.get((RELEASE, setting)))
        table_row(f"{name}, {setting}", f"{own.bleu:.2f}", f"{own.seconds:.2f}", peak, *ratios)


def threads_speed_up(model: Path, source: Path, search: Literal["best", "fast"]) -> float:
    """Of two threads over one, by the clock. It means little unless two cores are idle."""
    translator, sentences = load(model, search=search), list(read_sentences(source))

    def seconds(threads: int) -> float:
        start = time.monotonic()
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(translator.translate, sentences))
        return time.monotonic() - start

    return median(seconds(1) / seconds(2) for _ in range(3))


def extracting(task: Task, data: Path, scratch: Path) -> float:
    """From the files to the scored phrase table: `train` with no feature that learns."""
    files = [task.file(data, f"train.{language}") for language in ("en", "fr")]
    links = task.file(data, "fast_align.train.en-fr.links")
    without = [flag for name in ("network", "joins") for flag in ("--without", name)]
    flags = ["--links", str(links), "--set", "lm.order=2", "--jobs", "1", *without]
    return run([*TREEWAY, "train", *files, "-o", scratch / "phrases", *flags]).seconds


def help_ratio() -> float:
    commands = (["-m", "treeway", "--help"], ["-c", "import numpy"])
    ours, numpys = (median(run([sys.executable, *c]).seconds for _ in range(9)) for c in commands)
    return ours / numpys


def plot(results: dict[Entrant, Result], test: str, path: Path) -> None:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    figure = Figure((6, 3.4), layout="constrained")
    axes = figure.subplots()
    for program in dict.fromkeys(name for name, _ in results):
        curve = sorted(
            (r.seconds, r.bleu, s) for (name, s), r in results.items() if name == program
        )
        seconds, bleus, _ = zip(*curve, strict=True)
        axes.plot(seconds, bleus, "o-", label=program)
        for x, y, setting in curve:
            axes.annotate(setting, (x, y), (0, 7), textcoords="offset points", ha="center", size=8)
    axes.set(xscale="log", xlabel=f"CPU seconds to translate {test}", ylabel="BLEU")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter(lambda x, _: f"{x:g}" if f"{x:e}"[0] in "25" else "")
    axes.margins(0.12)
    axes.legend(loc="lower right")
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "treeway"}):
        figure.savefig(path, metadata={"Date": None})


def main() -> None:
    parser = parser_for(__doc__, "multi30k")
    parser.add_argument("--task", choices=TASKS, default="multi30k-fr", help="its last test set")
    parser.add_argument("--system", default="auto")
    parser.add_argument("--peer", nargs="+", metavar="NAME COMMAND SETTING")
    parser.add_argument("--release", type=Path, help="the `treeway` command of another release")
    parser.add_argument(
        "--models", type=Path, nargs="+", help="ours and the release's, to time only translating"
    )
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--plot", type=Path, metavar="FILE.svg")
    arguments = parser.parse_args()
    data, task = arguments.data, TASKS[arguments.task]
    programs: dict[str, Command] = {OURS: TREEWAY}
    if arguments.release:
        programs[RELEASE] = [arguments.release]
    if arguments.peer and len(arguments.peer) < 3:
        parser.error("--peer takes a name, a command and at least one setting")
    if arguments.models and len(arguments.models) != len(programs):
        parser.error("--models takes one folder, and a second with --release")

    with TemporaryDirectory() as folder:
        scratch, output = Path(folder), Path(folder, "output")
        folders = arguments.models or [scratch / name for name in programs]
        models = dict(zip(programs, folders, strict=True))
        if not arguments.models:
            corpus: Command = [*task.pair(data, "train"), "--dev", *task.pair(data, task.dev)]
            table_header("training", "CPU s", "by the clock", "model MB")
            for name, jobs in [(OURS, 2), *((name, 1) for name in programs)]:
                command = [*programs[name], "train", *corpus, "--system", arguments.system]
                train(name, command, models[name], jobs)

        source, reference = task.pair(data, test := task.tests[-1])
        commands: dict[Entrant, Command] = {}
        for search, flags in SEARCHES.items():
            for name in programs if search in ("fast", "best") else [OURS]:
                files = [models[name], source, "-o", output]
                commands[name, search] = [*programs[name], "translate", *files, *flags, "--jobs=1"]
        if arguments.peer:
            name, template, *settings = arguments.peer
            plain, written = (shlex.quote(str(f)) for f in (task.file(data, f"{test}.en"), output))
            for setting in settings:
                line = f"({template.replace('{}', setting)}) < {plain} > {written}"
                commands[name, setting] = ["sh", "-c", line]
        report(results := race(commands, output, reference, arguments.rounds))
        if arguments.plot:
            plot(results, test, arguments.plot)

        fast, best = (threads_speed_up(models[OURS], source, s) for s in ("fast", "best"))
        print(f"\nTwo threads are {best:.2f} times as fast as one; with `fast`, {fast:.2f}.")
        if not arguments.models and arguments.task == "multi30k-fr":
            print(f"The phrase table takes {extracting(task, data, scratch):.1f} CPU seconds.")
            print(f"One yardstick is {yardstick(data):.1f} CPU seconds.")
            print(f"`treeway --help` takes {help_ratio():.1f} times as long as importing numpy.")


if __name__ == "__main__":
    main()

"""The cost of training with one core and two, and of translating beside a peer.

    python -m eval.cost.speed DATA [--plot FILE.svg] [--model FOLDER]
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

from eval.corpora import TASKS, lines, parser_for
from eval.measuring import Cost, megabytes_in, run, table_header, table_row
from treeway import load, read_sentences, score

TREEWAY = (sys.executable, "-m", "treeway")
SEARCHES = {
    "fastest": ["--search", "fast", "--set", "search.beam=3", "--set", "search.edges=5"],
    "fast": ["--search", "fast"],
    "no reranking": ["--set", "search.rerank=1"],
    "best": [],
}
OURS = "Treeway"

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


def train(arguments: Command, model: Path) -> None:
    table_header("training", "CPU s", "by the clock", "model MB")
    for jobs in ("2", "1"):
        start = time.monotonic()
        cost = run([*TREEWAY, "train", *arguments, "-o", model, "--jobs", jobs])
        table_row(f"`--jobs {jobs}`", cost.seconds, time.monotonic() - start, megabytes_in(model))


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
    peer = next((own for (name, _), own in results.items() if name != OURS), None)
    table_header("translating", "BLEU", "CPU s", "peak MB", "to the peer")
    for (name, setting), own in results.items():
        peak = median(cost.megabytes for cost in own.runs)
        figures = f"{own.bleu:.2f}", f"{own.seconds:.2f}", peak, own.ratio_to(peer)
        table_row(f"{name}, {setting}", *figures)


def threads_speed_up(model: Path, source: Path, search: Literal["best", "fast"]) -> float:
    """Of two threads over one, by the clock. It means little unless two cores are idle."""
    translator, sentences = load(model, search=search), list(read_sentences(source))

    def seconds(threads: int) -> float:
        start = time.monotonic()
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(translator.translate, sentences))
        return time.monotonic() - start

    return median(seconds(1) / seconds(2) for _ in range(3))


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
    parser = parser_for(__doc__)
    parser.add_argument("--task", choices=TASKS, default="multi30k-fr", help="its last test set")
    parser.add_argument("--system", default="auto")
    parser.add_argument("--peer", nargs="+", metavar="NAME COMMAND SETTING")
    parser.add_argument("--model", type=Path, help="a trained one, to time only translating")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--plot", type=Path, metavar="FILE.svg")
    arguments = parser.parse_args()
    data, task = arguments.data, TASKS[arguments.task]
    if arguments.peer and len(arguments.peer) < 3:
        parser.error("--peer takes a name, a command and at least one setting")

    with TemporaryDirectory() as scratch:
        model, output = arguments.model or Path(scratch, "model"), Path(scratch, "output")
        if not arguments.model:
            corpus: Command = [*task.pair(data, "train"), "--dev", *task.pair(data, task.dev)]
            train([*corpus, "--system", arguments.system], model)

        source, reference = task.pair(data, test := task.tests[-1])
        translate: Command = [*TREEWAY, "translate", model, source, "-o", output, "--jobs=1"]
        commands: dict[Entrant, Command] = {
            (OURS, search): [*translate, *flags] for search, flags in SEARCHES.items()
        }
        if arguments.peer:
            name, template, *settings = arguments.peer
            plain, written = (shlex.quote(str(f)) for f in (task.file(data, f"{test}.en"), output))
            for setting in settings:
                line = f"({template.replace('{}', setting)}) < {plain} > {written}"
                commands[name, setting] = ["sh", "-c", line]
        report(results := race(commands, output, reference, arguments.rounds))
        if arguments.plot:
            plot(results, test, arguments.plot)

        fast, best = (threads_speed_up(model, source, s) for s in ("fast", "best"))
        print(f"\nTwo threads are {best:.2f} times as fast as one; with `fast`, {fast:.2f}.")


if __name__ == "__main__":
    main()

"""The CPU time of training `auto`, and BLEU against that of translating, on Multi30k en-fr.

    python eval/speed.py DATA [--plot FILE.svg]

Each time is that of the whole process. The yardstick and translating are medians of three.
"""

import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from corpora import TASKS, lines, parser_for
from measuring import run, table_header, table_row, treeway, yardstick
from treeway.metrics.bleu import score

TASK = TASKS["multi30k-fr"]
SETTINGS = {
    "fastest": ["--search", "fast", "--set", "search.beam=3", "--set", "search.edges=5"],
    "fast": ["--search", "fast"],
    "no reranking": ["--set", "search.rerank=1"],
    "best": [],
}
MOSES = [(0.28, 59.31), (0.73, 59.23)]
"""Yardsticks and BLEU at the pop limits 100 and 400, from a separate run."""

Point = tuple[float, float]


def training(model: Path, data: Path) -> float:
    files, dev = TASK.pair(data, "train"), TASK.pair(data, TASK.dev)
    return treeway("train", *files, "--dev", *dev, "-o", model).seconds


def translating(model: Path, data: Path, flags: list[str], scratch: Path) -> Point:
    (source, reference), output = TASK.pair(data, "test2016"), scratch / "output"
    runs = [treeway("translate", model, source, "-o", output, *flags) for _ in range(3)]
    return median(cost.seconds for cost in runs), score(lines(output), lines(reference)).bleu


def extracting(data: Path, scratch: Path) -> float:
    """From the files to the scored phrase table: `train` with no feature that learns."""
    files = [TASK.file(data, f"train.{language}") for language in ("en", "fr")]
    links = TASK.file(data, "fast_align.train.en-fr.links")
    without = [flag for name in ("network", "joins") for flag in ("--without", name)]
    flags = ["--links", str(links), "--set", "lm.order=2", *without]
    return treeway("train", *files, "-o", scratch / "phrases", *flags).seconds


def help_ratio() -> float:
    commands = (["-m", "treeway", "--help"], ["-c", "import numpy"])
    ours, numpys = (median(run([sys.executable, *c]).seconds for _ in range(9)) for c in commands)
    return ours / numpys


def plot(points: dict[str, Point], path: Path) -> None:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    figure = Figure((6, 3.4), layout="constrained")
    axes = figure.subplots()
    axes.plot(*zip(*points.values(), strict=True), "o-", label="Treeway")
    axes.plot(*zip(*MOSES, strict=True), "s-", label="Moses")
    for name, point in points.items():
        axes.annotate(name, point, (0, 7), textcoords="offset points", ha="center")
    axes.set(xscale="log", xlabel="yardsticks to translate test2016", ylabel="BLEU")
    axes.set_xticks([0.05, 0.1, 0.2, 0.5, 1], ["0.05", "0.1", "0.2", "0.5", "1"])
    axes.minorticks_off()
    axes.margins(0.12)
    axes.legend(loc="upper left")
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "treeway"}):
        figure.savefig(path, metadata={"Date": None})


def main() -> None:
    parser = parser_for(__doc__, "multi30k")
    parser.add_argument("--plot", type=Path, metavar="FILE.svg")
    arguments = parser.parse_args()

    data = arguments.data
    with TemporaryDirectory() as folder:
        scratch, model, units = Path(folder), Path(folder, "model"), [yardstick(data)]
        trained = training(model, data)
        units.append(yardstick(data))
        runs = {name: translating(model, data, flags, scratch) for name, flags in SETTINGS.items()}
        extracted = extracting(data, scratch)
    unit = median([*units, yardstick(data)])
    points = {name: (seconds / unit, bleu) for name, (seconds, bleu) in runs.items()}
    print(f"One yardstick is {unit:.1f} CPU seconds.")
    table_header("search", "BLEU", "yardsticks")
    for name, (cost, bleu) in points.items():
        table_row(name, f"{bleu:.2f}", f"{cost:.3f}")
    print(f"\nTraining and tuning: {trained / unit:.1f}. The phrase table: {extracted / unit:.2f}.")
    print(f"`treeway --help` takes {help_ratio():.1f} times as long as importing numpy.")
    if arguments.plot:
        plot(points, arguments.plot)


if __name__ == "__main__":
    main()

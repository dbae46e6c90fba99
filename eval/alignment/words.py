"""Alignment error rate and CPU time of the word-based aligners, with eflomal in the same run.

    python -m eval.alignment.words DATA [--aligners NAME ...] [--dev | --europarl]

Every aligner runs on one core with its defaults, and its time includes reading the files and
writing the links. eflomal gets lower-cased text and, for each corpus, whichever of its directions
and symmetrisations scores best on the very gold that is reported. `agreement --gold` learns from
the dev gold, where that is part of the corpus. `--europarl` measures only time and memory, there.
"""

import tempfile
from collections.abc import Iterator
from math import nan
from pathlib import Path
from statistics import mean
from typing import NamedTuple, get_args

from eval.corpora import TASKS, lines, parser_for
from eval.measuring import Cost, run, table_header, table_row, treeway
from treeway import Links, Symmetrisation, symmetrise
from treeway.formats.links import GoldLinks, read_gold_links, read_links
from treeway.metrics.links import score_links

ALIGNERS = ["eflomal", "agreement", "agreement --gold", "hmm", "diagonal", "ibm3", "ibm2", "ibm1"]
XL_WA = ["es", "pt", "nl"]


class Task(NamedTuple):
    """Each side is some files end to end. The gold is for the pairs before the last `after`."""

    name: str
    sources: list[Path]
    targets: list[Path]
    gold: GoldLinks
    after: int
    dev_gold: Path


class Result(NamedTuple):
    error_rate: float
    seconds: float


def tasks(data: Path, dev: bool) -> Iterator[Task]:
    others = [(f"xl-wa/{language}", language) for language in XL_WA]
    for name, language in [("hansards", "fr"), ("hansards-trees", "fr"), *others]:
        folder = data / name
        gold, after, parts = read_gold_links(folder / "test.gold"), 0, ["corpus"]
        if dev:
            gold, after = read_gold_links(folder / "dev.gold"), len(gold.sure)
            if (folder / "dev.en").exists():
                after, parts = 0, ["corpus", "dev"]
        sources, targets = ([folder / f"{p}.{side}" for p in parts] for side in ("en", language))
        yield Task(name, sources, targets, gold, after, folder / "dev.gold")


def costs(aligner: str, task: Task, scratch: Path) -> Cost:
    """The links go to `forward` in `scratch`, and eflomal's other direction to `reverse`."""
    source, target, forward, reverse = (scratch / name for name in ("e", "f", "forward", "reverse"))
    for path, parts in ((source, task.sources), (target, task.targets)):
        text = "".join(line + "\n" for part in parts for line in lines(part))
        path.write_text(text.lower() if aligner == "eflomal" else text, encoding="utf-8")
    if aligner == "eflomal":
        files: list[str | Path] = ["-s", source, "-t", target, "-f", forward, "-r", reverse]
        return run(["eflomal-align", "--overwrite", *files])
    name, *flags = aligner.split()
    if flags:
        before = len(lines(source)) - len(task.gold.sure) - len(lines(task.dev_gold))
        flags += [str(task.dev_gold), "--skip", str(before)]
    return treeway("align", source, target, "--aligner", name, *flags, "-o", forward)


def measure(aligner: str, task: Task, scratch: Path) -> Result:
    if "--gold" in aligner and (task.after or task.dev_gold.with_suffix(".en").exists()):
        return Result(nan, nan)
    seconds = costs(aligner, task, scratch).seconds
    outputs = [read_links(scratch / "forward")]
    if aligner == "eflomal":
        both = outputs[0], read_links(scratch / "reverse")
        outputs = [symmetrise(*both, method) for method in get_args(Symmetrisation)]
    return Result(min(error_rate(links, task) for links in outputs), seconds)


def on_europarl(aligners: list[str], data: Path) -> None:
    source, target = (TASKS["europarl"].file(data, f"train.{side}") for side in ("en", "fr"))
    nothing = Links.from_lists([])
    task = Task("europarl", [source], [target], GoldLinks(nothing, nothing), 0, Path())
    table_header("aligner", "CPU s", f"to {aligners[0]}", "peak MB")
    seconds = []
    for aligner in (name for name in aligners if "--gold" not in name):
        with tempfile.TemporaryDirectory() as scratch:
            cost = costs(aligner, task, Path(scratch))
        seconds.append(cost.seconds)
        table_row(aligner, cost.seconds, f"{cost.seconds / seconds[0]:.2f}", cost.megabytes)


def error_rate(links: Links, task: Task) -> float:
    end = len(links) - task.after
    pairs = (links[number] for number in range(end - len(task.gold.sure), end))
    return score_links(pairs, task.gold).error_rate


def main() -> None:
    parser = parser_for(__doc__, "hansards")
    parser.add_argument("--aligners", nargs="+", default=ALIGNERS, metavar="NAME")
    parser.add_argument("--dev", action="store_true", help="score on the dev gold, not the test")
    parser.add_argument("--europarl", action="store_true", help="time and memory on Europarl")
    arguments = parser.parse_args()
    if arguments.europarl:
        on_europarl(arguments.aligners, arguments.data)
        return

    all_tasks = list(tasks(arguments.data, arguments.dev))
    columns = ["aligner", *(task.name for task in all_tasks), "xl-wa mean", "CPU s on hansards"]
    table_header(*columns)
    for aligner in arguments.aligners:
        with tempfile.TemporaryDirectory() as scratch:
            results = {task.name: measure(aligner, task, Path(scratch)) for task in all_tasks}
        rates = [result.error_rate for result in results.values()]
        rates.append(mean(results[f"xl-wa/{language}"].error_rate for language in XL_WA))
        cells = [aligner, *(f"{rate:.2f}" for rate in rates), f"{results['hansards'].seconds:.1f}"]
        table_row(*(cell.replace("nan", "") for cell in cells))


if __name__ == "__main__":
    main()

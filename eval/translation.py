"""BLEU and cost of each system on each corpus, beside Moses's outputs.

    python eval/translation.py [DATA] [--tasks NAME ...] [--systems NAME ...]

Each row is one `treeway train --dev` and one `treeway translate` with the defaults, on one core.
Costs are in yardsticks, which eflomal measures in the same run.
"""

import argparse
import re
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from measuring import table_header, table_row, treeway, yardstick
from treeway import Translator, load
from treeway.formats.lines import read_lines
from treeway.metrics.bleu import score
from treeway.search.forest_decoder import ForestDecoder


class Task(NamedTuple):
    """English trees and their translations, in files such as `dev.en.conllu` and `dev.fr`."""

    folder: str
    language: str
    dev: str
    tests: tuple[str, ...]

    def file(self, data: Path, name: str) -> Path:
        path = data / self.folder / name
        return path if path.exists() else path.with_name(f"{name}.gz")

    def pair(self, data: Path, part: str) -> tuple[Path, Path]:
        return self.file(data, f"{part}.en.conllu"), self.file(data, f"{part}.{self.language}")


TASKS = {
    "multi30k-fr": Task("multi30k", "fr", "val", ("test2016",)),
    "multi30k-de": Task("multi30k", "de", "val", ("test2016",)),
    "atis": Task("atis", "tr", "dev", ("test",)),
    "europarl": Task("europarl", "fr", "dev", ("test", "long")),
}
PAPERS_COSTS = {"wildcard_cost": 0, "rarity_cost": 0, "deletion_cost": 0}


def bleu(output: Path | list[str], reference: Path) -> str:
    def lines(path: Path) -> list[str]:
        return [line for _, line in read_lines(path)]

    return (
        f"{score(lines(output) if isinstance(output, Path) else output, lines(reference)).bleu:.2f}"
    )


def untuned(model: Path) -> Translator:
    """`path` as training without `--dev` leaves it; `lin2004` with the paper's costs."""
    decoder = load(model)._decoder
    if not isinstance(decoder, ForestDecoder):
        return load(model, options={"cover": PAPERS_COSTS})
    features = decoder.features
    return Translator(replace(decoder, weights=features.vector(features.default_weights())))


def measure(name: str, system: str, data: Path, unit: float, scratch: Path) -> None:
    task, model, output = TASKS[name], scratch / "model", scratch / "output"
    files: list[str | Path] = [*task.pair(data, "train"), "--dev", *task.pair(data, task.dev)]
    training = treeway("train", *files, "-o", model, "--system", system)
    paths = re.findall(r"([0-9,]+) distinct paths", training.messages)[0]
    for test in task.tests:
        source, reference = task.pair(data, test)
        translating = treeway("translate", model, source, "-o", output)
        table_row(
            f"{name} {test}",
            f"`{system}`",
            bleu(output, reference),
            bleu(untuned(model).translate(source), reference),
            bleu(task.file(data, f"moses.{test}.{task.language}"), reference),
            paths,
            *(
                f"{cost.seconds / unit:.2f}, {cost.megabytes:,.0f} MB"
                for cost in (training, translating)
            ),
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("data", nargs="?", type=Path, default=Path("../shared/data"))
    parser.add_argument("--tasks", nargs="+", choices=TASKS, default=list(TASKS))
    parser.add_argument("--systems", nargs="+", default=["lin2004", "path"], metavar="NAME")
    arguments = parser.parse_args()
    if not arguments.data.is_dir():
        parser.error(f"{arguments.data} is not a folder; name the one that holds multi30k/")

    unit = yardstick(arguments.data)
    print(f"One yardstick is {unit:.1f} CPU seconds.\n")
    table_header(
        "test set", "system", "BLEU", "untuned", "Moses", "paths", "training", "translating"
    )
    for name in arguments.tasks:
        for system in arguments.systems:
            with TemporaryDirectory() as scratch:
                measure(name, system, arguments.data, unit, Path(scratch))


if __name__ == "__main__":
    main()

"""eflomal and SimAlign as plugins, beside the built-in aligners on XL-WA, with no test set.

    pip install eflomal simalign
    python -m eval.alignment.peers DATA [--aligners NAME ...] [--output FOLDER]

Each runs with three seeds and is tested against the first. SimAlign learns nothing from the corpus,
so it links only the pairs that have gold, and its CPU time is for those.
"""

import os
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import treeway
from eval.corpora import ROOT, lines, parser_for
from eval.measuring import table_header, table_row
from treeway.comparison.tables import signed, with_interval

ALIGNERS = ["agreement", "eflomal", "simalign", "hmm", "diagonal", "ibm3", "ibm2", "ibm1"]
PLUGINS = ROOT / "eval" / "plugins"


def system(aligner: str, gold_pairs: int) -> dict[str, Any]:
    plugin = PLUGINS / f"with_{aligner}.py"
    options = {aligner: {"last": gold_pairs}} if aligner == "simalign" else {}
    return {"aligner": aligner, "plugins": [plugin] if plugin.exists() else [], "options": options}


def compare(folder: Path, aligners: list[str], output: Path) -> treeway.Results:
    gold = folder / "test.gold"
    experiment = {
        "title": f"Word aligners on XL-WA, en-{folder.name}",
        "seeds": [0, 1, 2],
        "data": {"train": [folder / "corpus.en", folder / f"corpus.{folder.name}"], "gold": gold},
        "systems": {name: system(name, len(lines(gold))) for name in aligners},
    }
    return treeway.compare(experiment, output, jobs=1)


def main() -> None:
    parser = parser_for(__doc__, "xl-wa")
    parser.add_argument("--aligners", nargs="+", default=ALIGNERS, metavar="NAME")
    parser.add_argument("--output", type=Path, help="keep each language's report in this folder")
    arguments = parser.parse_args()
    os.environ["OMP_NUM_THREADS"] = "1"

    table_header("aligner", "language", "AER", "seed SD", "ΔAER", "verdict", "CPU s")
    for language in ("es", "pt", "nl"):
        with TemporaryDirectory() as scratch:
            output = Path(arguments.output or scratch, language)
            results = compare(arguments.data / "xl-wa" / language, arguments.aligners, output)
        for name, found in results.systems.items():
            if not (results.alignment and found.training):
                raise SystemExit(f"{name} failed: {found.error}")
            aer = results.alignment.systems[name]["AER"]
            cells = [with_interval(aer), f"{aer.spread:.2f}", signed(aer.difference), aer.verdict]
            table_row(name, language, *cells, found.training["seconds"])


if __name__ == "__main__":
    main()

"""Table 5 of Sun et al. 2010: three systems, with rules from word links, by DirC and by EWoS.

    python eval/constraints.py DATA [--tasks NAME ...] [-o FOLDER]

Both sides have trees. Word links and node links are found once; then `treeway compare` trains and
tunes each system's three rows, and tests the last two against the first. The network is left out,
so that the rules alone decide.
"""

import json
from pathlib import Path

import measuring
import treeway
from corpora import TASKS, parser_for, write_links
from measuring import table_header, table_row
from treeway.model.systems import ALIGNER_OPTIONS

SYSTEMS = ("phrase", "stsg", "stssg")
CONSTRAINTS = ("words", "dirc", "ewos")


def measure(name: str, data: Path, folder: Path) -> None:
    task = TASKS[name]
    train = task.file(data, "train.en.conllu"), task.file(data, f"train.{task.language}.conllu")
    folder.mkdir(parents=True, exist_ok=True)
    if not (folder / "nodes").exists():
        corpus = treeway.read_corpus(*train)
        links = treeway.align(corpus, options={"agreement": ALIGNER_OPTIONS["agreement"]}, jobs=1)
        write_links(links, folder / "links")
        write_links(treeway.align_trees(corpus, links=links, jobs=1), folder / "nodes")
    sets = {
        "train": train,
        "dev": task.pair(data, task.dev),
        "test": task.pair(data, task.tests[0]),
    }
    for system in SYSTEMS:
        rows = [
            "[data]",
            *(f"{n} = {json.dumps([*map(str, files)])}" for n, files in sets.items()),
            "[defaults]",
            'without = ["network"]',
        ]
        for constraint in CONSTRAINTS:
            rows += [f"[systems.{constraint}]", f'system = "{system}"', 'links = "links"']
            if constraint != "words":
                rows += [f'constraint = "{constraint}"', 'node_links = "nodes"']
        (folder / f"{system}.toml").write_text("\n".join(rows) + "\n")
        measuring.treeway(
            "compare", folder / f"{system}.toml", "-o", folder / system, "--cache", folder / "cache"
        )
        results = json.loads((folder / system / "results.json").read_bytes())
        words, *others = (results["tests"]["test"]["systems"][row]["BLEU"] for row in CONSTRAINTS)
        cells = (f"{row['score']:.2f} (p = {row['p']:.2f})" for row in others)
        table_row(name, f"`{system}`", f"{words['score']:.2f}", *cells)


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--tasks", nargs="+", choices=TASKS, default=["multi30k-fr", "atis"])
    parser.add_argument("-o", "--output", type=Path, default=Path("build/constraints"))
    arguments = parser.parse_args()
    table_header("corpus", "system", "word links", "DirC", "EWoS")
    for name in arguments.tasks:
        measure(name, arguments.data, arguments.output / name)


if __name__ == "__main__":
    main()

"""What each word aligner does to the BLEU of `path` on Multi30k English-French.

    python eval/aligners_in_translation.py [DATA] [--aligners NAME ...]

Each row is one `treeway train --aligner NAME --dev` on one core. The tree-to-tree aligners need
trees on both sides, so they link the French trees, whose words are those of the French text.
"""

import argparse
import re
from pathlib import Path
from tempfile import TemporaryDirectory

from measuring import table_header, table_row, treeway
from translation import TASKS, bleu
from treeway.host.registry import Kind, Registry

TASK = TASKS["multi30k-fr"]


def measure(aligner: str, data: Path, scratch: Path) -> None:
    model, output = scratch / "model", scratch / "output"
    source, target = TASK.pair(data, "train")
    if aligner.startswith("tree-to-tree"):
        target = TASK.file(data, "train.fr.conllu")
    dev = TASK.pair(data, TASK.dev)
    training = treeway("train", source, target, "--dev", *dev, "-o", model, "--aligner", aligner)
    dev_bleu = max(map(float, re.findall(r"BLEU ([0-9.]+)", training.messages)))
    test, reference = TASK.pair(data, TASK.tests[0])
    treeway("translate", model, test, "-o", output)
    table_row(f"`{aligner}`", f"{dev_bleu:.2f}", bleu(output, reference), f"{training.seconds:.0f}")


def main() -> None:
    every = [entry.name for entry in Registry().entries(Kind.WORD_ALIGNER)]
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("data", nargs="?", type=Path, default=Path("../shared/data"))
    parser.add_argument("--aligners", nargs="+", default=every, metavar="NAME")
    arguments = parser.parse_args()
    if not arguments.data.is_dir():
        parser.error(f"{arguments.data} is not a folder; name the one that holds multi30k/")

    table_header("aligner", "BLEU on val", "BLEU on test2016", "CPU s of training")
    for aligner in arguments.aligners:
        with TemporaryDirectory() as scratch:
            measure(aligner, arguments.data, Path(scratch))


if __name__ == "__main__":
    main()

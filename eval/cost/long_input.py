"""The cost of very deep and very wide trees, and of very many sentences, with every system.

    python -m eval.cost.long_input DATA [--pairs N] [SYSTEM...]

The trees are made of the words of Multi30k's test set.
"""

from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import treeway
from eval import measuring
from eval.corpora import TASKS, parser_for
from treeway import Sentence
from treeway.formats.conllu import format_conllu
from treeway.formats.sentences import read_text
from treeway.model.systems import SYSTEMS


def shaped(sentences: list[Sentence], shape: str, size: int) -> Sentence:
    """In a chain each word heads the next. In a star the middle word heads all others."""
    tokens = [t for s in sentences for t in zip(s.words, s.tags, s.relations, strict=True)]
    words, tags, relations = zip(*tokens[:size], strict=True)
    star = [-1 if word == size // 2 else size // 2 for word in range(size)]
    return Sentence(words, star if shape == "star" else range(-1, size - 1), tags, relations)


def cost(model: Path, sentences: Iterable[Sentence]) -> str:
    (source := model.with_name("input")).write_text("".join(map(format_conllu, sentences)), "utf-8")
    spent = measuring.treeway("translate", model, source, "-o", model.with_name("output"))
    return f"{spent.seconds:.1f} s, {spent.megabytes:.0f} MB"


def main() -> None:
    parser = parser_for(__doc__, "multi30k")
    parser.add_argument("systems", nargs="*", metavar="SYSTEM", default=list(SYSTEMS))
    parser.add_argument("--pairs", type=int, default=5_000, help="to train on")
    parser.add_argument(
        "--stream", type=int, nargs="+", default=[], metavar="N", help="also so many sentences"
    )
    parser.add_argument("--sizes", type=int, nargs="+", default=[900, 1_800], help="of the trees")
    arguments = parser.parse_intermixed_args()
    task = TASKS["multi30k-fr"]
    whole = treeway.read_corpus(*task.pair(arguments.data, "train"))
    corpus = whole.take(np.arange(arguments.pairs))
    test = list(read_text(task.pair(arguments.data, "test2016")[0]))
    inputs = {"one sentence": test[:1]}
    for shape in ("chain", "star"):
        inputs |= {f"{shape} of {n:,}": [shaped(test, shape, n)] for n in arguments.sizes}
    for count in arguments.stream:
        inputs[f"{count:,} sentences"] = list(whole.source.take(np.arange(count) + arguments.pairs))
    measuring.table_header("system", *inputs)
    with TemporaryDirectory() as scratch:
        model = Path(scratch, "model")
        for system in arguments.systems:
            treeway.train(corpus, output=model, system=system, jobs=1)
            measuring.table_row(f"`{system}`", *(cost(model, each) for each in inputs.values()))


if __name__ == "__main__":
    main()

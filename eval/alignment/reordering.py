"""Gupta's alignment trees: their cost and their classifier.

python -m eval.alignment.reordering DATA [--parts NAME ...]
"""

import random
import time
from functools import cache
from pathlib import Path

import numpy as np

import treeway
from eval.corpora import TASKS, parser_for
from eval.measuring import table_header, table_row
from treeway.formats.links import read_links
from treeway.model.systems import aligner_options
from treeway.reordering.classifier import evaluate
from treeway.reordering.summary import summarise

SIZES = [10, 100, 1_000, 10_000, 100_000]
PARTS = ("speed", "classifier")
AUTOMATIC = ("multi30k-fr", "multi30k-de", "atis")
PUD = ("fr", "ar", "ru", "zh", "ja", "ko")
TRAIN, TEST = (2, 3, 4), (0,)
"""By line number modulo 5, so a sentence is in the same part in every language. 1 is for dev."""


@cache
def links_of(name: str, data: Path) -> treeway.Links:
    """PUD's gold links, or those that `train` makes for a corpus of this size."""
    if name in PUD:
        return read_links(data / "pud-links" / f"en-{name}.links")
    corpus = treeway.read_corpus(*TASKS[name].pair(data, "train"))
    options = {"agreement": aligner_options("agreement", len(corpus.target.ids))}
    return treeway.align(corpus, aligner="agreement", options=options, jobs=1)


def examples(names: tuple[str, ...], part: tuple[int, ...], data: Path) -> dict[str, treeway.Links]:
    def chosen(links: treeway.Links) -> treeway.Links:
        return links.take(np.flatnonzero(np.isin(np.arange(len(links)) % 5, part)))

    return {name: chosen(links_of(name, data)) for name in names}


@cache
def classifier_of(names: tuple[str, ...], data: Path) -> treeway.PairClassifier:
    return treeway.PairClassifier.train(examples(names, TRAIN, data))


def speed(sizes: list[int]) -> None:
    table_header("words", "µs a word, in order", "µs a word, shuffled")
    for size in sizes:
        cells, repeats = [], max(sizes) // size
        for ranks in (range(size), random.Random(0).sample(range(size), size)):
            start = time.process_time()
            for _ in range(repeats):
                treeway.AlignmentTree.from_links(enumerate(ranks))
            cells.append(f"{1e6 * (time.process_time() - start) / (size * repeats):.1f}")
        table_row(f"{size:,}", *cells)


def classification(data: Path) -> None:
    table_header("links", "in order", "N and R", "order 4 to 6", "misaligned", "R under R")
    for name in (*PUD, *AUTOMATIC):
        counts = summarise(map(treeway.AlignmentTree.from_links, links_of(name, data)))
        shown = [counts[kind] for kind in ("monotone", "binary", "higher_order", "misaligned")]
        shown.append(counts["operations"]["R under R"]["pairs"])
        table_row(name, *(f"{n / (counts['pairs'] - counts['unlinked']):.1%}" for n in shown))
    table_header("labels", "test pairs", "F1", "F1 of all labels", "accuracy", "majority")
    for names in (PUD, ("fr", "ar", "ru"), ("fr", "ja"), AUTOMATIC, AUTOMATIC[:2]):
        scores = evaluate(classifier_of(names, data), examples(names, TEST, data))
        figures = (scores.f1, scores.all_labels_f1, scores.accuracy, scores.majority)
        table_row(", ".join(names), f"{scores.pairs:,}", *figures)


def main() -> None:
    parser = parser_for(__doc__, "multi30k")
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument(
        "--sizes", nargs="+", type=int, default=SIZES, help="the words of the trees that are timed"
    )
    arguments = parser.parse_args()

    if "speed" in arguments.parts:
        speed(arguments.sizes)
    if "classifier" in arguments.parts:
        classification(arguments.data)


if __name__ == "__main__":
    main()

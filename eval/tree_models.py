"""Table 2 of Gildea 2003, on English trees and French of hansards-trees.

    python eval/tree_models.py DATA

Every model generates French from English, without symmetrisation. Each gets the number of EM
iterations that is best on dev, and is then trained afresh on one core, timed, and scored on test.
"""

from collections.abc import Mapping
from time import process_time
from typing import Any, NamedTuple

import treeway
from corpora import HansardsTrees, hansards_trees, parser_for
from measuring import table_header, table_row
from treeway.host.registry import Kind, Registry
from treeway.metrics.links import score_links
from treeway_plugins.aligners.arrays import shards, summed

MOST_ITERATIONS = 10
PATIENCE = 2
"""The search stops after this many iterations without a better dev error rate."""


class Row(NamedTuple):
    """`counter` is the option that counts the model's own iterations."""

    title: str
    in_paper: int
    aligner: str
    counter: str = "iterations"
    options: Mapping[str, Any] = {}


ONE_WAY = {"symmetrise": "forward"}
ROWS = [
    Row("IBM Model 1", 37, "ibm1", "model1_iterations", ONE_WAY),
    Row("IBM Model 2", 35, "ibm2", "model2_iterations", ONE_WAY),
    Row("IBM Model 3", 43, "ibm3", "model3_iterations", ONE_WAY),
    Row("Tree-to-string", 42, "tree-to-string"),
    Row("Tree-to-string, clone", 36, "tree-to-string-clone"),
    Row("the same, P_ins = .5", 32, "tree-to-string-clone", options={"insertion": 0.5}),
    Row("Tree-to-tree", 49, "tree-to-tree"),
    Row("Tree-to-tree, clone", 36, "tree-to-tree-clone"),
]


def best_iterations(row: Row, data: HansardsTrees) -> int:
    options = {row.aligner: {**row.options, row.counter: MOST_ITERATIONS}}
    model = Registry().create(Kind.WORD_ALIGNER, row.aligner, options)
    state, dev = model.start(data.corpus), data.corpus.take(data.dev.numbers)
    rates: dict[int, float] = {}
    for iteration in range(model.iterations):
        counts = summed(model.count(shard, state, iteration) for shard in shards(data.corpus))
        state = model.update(state, counts, iteration)
        own = iteration + 1 - (model.iterations - MOST_ITERATIONS)
        if own > 0:
            rates[own] = score_links(model.align(dev, state), data.dev.gold).error_rate
            if own - min(rates, key=rates.__getitem__) >= PATIENCE:
                break
    return min(rates, key=rates.__getitem__)


def main() -> None:
    data = hansards_trees(parser_for(__doc__, "hansards-trees").parse_args().data)
    table_header("model", "iterations", "dev", "test", "precision", "recall", "CPU s", "paper")
    for row in ROWS:
        iterations = best_iterations(row, data)
        options = {row.aligner: {**row.options, row.counter: iterations}}
        start = process_time()
        links = treeway.align(data.corpus, aligner=row.aligner, options=options, jobs=1)
        seconds = process_time() - start
        dev, test = data.dev.score(links), data.test.score(links)
        figures = (dev.error_rate, test.error_rate, test.precision, test.recall, seconds)
        table_row(row.title, str(iterations), *figures, str(row.in_paper))
    print(f"\nAll rows with their searches on dev: {process_time():.0f} CPU s")


if __name__ == "__main__":
    main()

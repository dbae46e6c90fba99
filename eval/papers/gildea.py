"""Gildea 2003, Table 2: do clones lower the alignment error rate of the tree models?

    python -m eval.papers.gildea DATA [--smoothing COUNTS]

On hansards-trees, every model generates French from English, starts from the same Model 1, has the
same smoothing of its translations, and gives Viterbi links. A model has the beam of its clone. As
in the paper, each is trained until its error rate rises: here on dev, with the figures from test.
"""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from eval.corpora import HansardsTrees, Split, hansards_trees, parser_for
from eval.measuring import table_header, table_row
from eval.papers.verdicts import claims_header, judge
from treeway import Arrays
from treeway.host.registry import Kind, Registry
from treeway.metrics.links import LinkMetric, link_statistics
from treeway.metrics.statistics import Estimate, estimate
from treeway_plugins.aligners.counts import shards, summed
from treeway_plugins.aligners.gildea.parameters import reestimated
from treeway_plugins.aligners.lexicon import Lexicon
from treeway_plugins.arrays import named, part

MOST_ITERATIONS = 10


class Row(NamedTuple):
    """`counter` is the option that counts the model's own iterations."""

    in_paper: int
    aligner: str
    options: Mapping[str, Any]
    counter: str = "iterations"


IBM = {"symmetrise": "forward", "prior": 0.0, "model1_iterations": 5}
STRING = {"viterbi": True, "beam": 4}
TREE = {"viterbi": True, "beam": 8}
ROWS = {
    "IBM Model 1": Row(37, "ibm1", IBM, "model1_iterations"),
    "IBM Model 2": Row(35, "ibm2", IBM, "model2_iterations"),
    "IBM Model 3": Row(43, "ibm3", IBM | {"viterbi": True}, "model3_iterations"),
    "tree-to-string": Row(42, "tree-to-string", STRING),
    "tree-to-string, clone": Row(36, "tree-to-string-clone", STRING),
    "the same, P_ins = .5": Row(32, "tree-to-string-clone", STRING | {"insertion": 0.5}),
    "tree-to-tree": Row(49, "tree-to-tree", TREE),
    "tree-to-tree, clone": Row(36, "tree-to-tree-clone", TREE),
}
CLAIMS = {
    "clones help tree-to-string": ("tree-to-string", "tree-to-string, clone"),
    "clones help tree-to-tree": ("tree-to-tree", "tree-to-tree, clone"),
    "P_ins = .5 helps": ("tree-to-string, clone", "the same, P_ins = .5"),
}


def own_iterations(model: Any, data: HansardsTrees, smoothing: float) -> Iterator[Arrays]:
    """The state after each. The IBM models have no `word_smoothing`, so they get it here."""
    state = model.start(data.corpus)
    for iteration in range(model.iterations - 1):
        counts = summed(model.count(shard, state, iteration) for shard in shards(data.corpus))
        before, state = part("forward", state), model.update(state, counts, iteration)
        if before:
            lexicon = reestimated(Lexicon.from_state(before), part("forward", counts), smoothing)
            state |= named("forward", lexicon.state())
        if iteration >= model.iterations - 1 - MOST_ITERATIONS:
            yield state


def error_rate(row: Row, data: HansardsTrees, smoothing: float) -> Estimate:
    # A model's last iteration prunes its table, so it is given one more than it will run.
    options = {**row.options, row.counter: MOST_ITERATIONS + 1}
    if "beam" in options:
        options["word_smoothing"] = smoothing
    model = Registry().create(Kind.WORD_ALIGNER, row.aligner, {row.aligner: options})

    def on(split: Split, state: Arrays) -> Estimate:
        links = model.align(data.corpus.take(split.numbers), state)
        return estimate(LinkMetric("AER"), [link_statistics(links, split.gold)])

    lowest, best = 100.0, None
    for state in own_iterations(model, data, smoothing):
        if (rate := on(data.dev, state).value) > lowest:
            break
        lowest, best = rate, state
    assert best is not None
    return on(data.test, best)


def main() -> None:
    parser = parser_for(__doc__, "hansards-trees")
    parser.add_argument(
        "--smoothing",
        type=float,
        default=20.0,
        help="counts added to each source word's translations; the paper has none",
    )
    arguments = parser.parse_args()
    data, rates = hansards_trees(arguments.data), {}
    table_header("model", "paper", "error rate")
    for name, row in ROWS.items():
        rates[name] = error_rate(row, data, arguments.smoothing)
        table_row(name, str(row.in_paper), rates[name].value)
    claims_header()
    for claim, (old, new) in CLAIMS.items():
        judge(claim, ROWS[old].in_paper - ROWS[new].in_paper, rates[old], rates[new], errors=True)


if __name__ == "__main__":
    main()

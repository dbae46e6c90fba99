"""Gupta, "Phrasal run": does a classifier of alignment trees raise a phrase-based system's BLEU?

    python -m eval.papers.gupta DATA [--tasks NAME ...] [--seeds N] [--set OPTION ...]

The system is `phrase` without the network, tuned anew for each row. The paper's feature is an
indicator from a classifier of language pairs; the default one is the probability from a classifier
that training learns. Without `joins`, the system has no other model of order than the distance, so
the feature has most to add, and `joins` itself shows what a feature of order can gain.
"""

from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import treeway
from eval.alignment.reordering import AUTOMATIC, classifier_of
from eval.corpora import TASKS, lines, parser_for
from eval.papers.verdicts import bleu, claims_header, judge
from treeway.host.options import Options, parse_assignments
from treeway.metrics.statistics import Estimate

FEATURE = "alignment-tree"
GAIN = 2.01


def trial(name: str, options: Options, seeds: int, data: Path, scratch: Path) -> None:
    task, saved = TASKS[name], scratch / "classifier.json"
    classifier_of(AUTOMATIC, data).save(saved)
    source, reference = task.pair(data, task.tests[0])
    train = partial(
        treeway.train,
        treeway.read_corpus(*task.pair(data, "train")),
        output=scratch / "model",
        dev=task.pair(data, task.dev),
        system="phrase",
        cache=scratch / "cache",
        jobs=1,
    )

    def score(feature: Options, *without: str) -> Estimate:
        variant = partial(
            train,
            features=list(feature),
            options={**options, **feature},
            without=["network", *without],
        )
        runs = (variant(seed=seed).translate(source) for seed in range(seeds))
        return bleu(lines(reference), *runs)

    papers = {FEATURE: {"form": "indicator", "classifier": saved, "label": name}}
    plain = score({})
    judge(f"{name}: the paper's feature helps", GAIN, plain, score(papers))
    judge(f"{name}: the default feature helps", GAIN, plain, score({FEATURE: {}}))
    if name == "atis":  # Its order differs most from the source's.
        weak = score({}, "joins")
        judge(f"{name} without `joins`: the paper's helps", GAIN, weak, score(papers, "joins"))
        judge(f"{name} without `joins`: `joins` helps", None, weak, plain)


def main() -> None:
    parser = parser_for(__doc__, "multi30k", "atis")
    parser.add_argument("--tasks", nargs="+", choices=AUTOMATIC, default=["atis", "multi30k-de"])
    parser.add_argument("--seeds", type=int, default=1, help="how often each system is tuned")
    parser.add_argument("--set", nargs="+", default=[], metavar="NAME.OPTION=VALUE")
    arguments = parser.parse_args()
    options = parse_assignments(arguments.set)
    claims_header()
    for name in arguments.tasks:
        with TemporaryDirectory() as scratch:
            trial(name, options, arguments.seeds, arguments.data, Path(scratch))


if __name__ == "__main__":
    main()

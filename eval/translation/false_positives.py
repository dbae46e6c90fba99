"""How often two systems that differ by their seeds alone are called different, on the demo's data.

    python -m eval.translation.false_positives [--trials N] [--seeds N ...]

Both have an aligner that samples: on so easy a corpus, tuning's seed alone changes too little.
No seed serves in two trials, or on both sides of one. The stated level allows 1 in 20.
"""

from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory

import treeway
from eval.corpora import DEMO, ROOT, parser_with
from eval.measuring import table_header, table_row
from treeway.comparison.results import Score
from treeway.progress import without_notices

GIBBS = ROOT / "eval" / "plugins" / "gibbs.py"


def files(part: str) -> list[Path]:
    return [DEMO / f"{part}.en.conllu", DEMO / f"{part}.fr"]


def trial(first_seed: int, seeds: int, cache: str) -> Score:
    """The second system's BLEU, tested against the first's."""
    own = range(first_seed, first_seed + 2 * seeds)
    experiment = {
        "data": {"train": files("train"), "test": files("test")},
        "defaults": {"system": "path", "aligner": "gibbs", "plugins": [GIBBS]},
        "systems": {"even": {"seeds": list(own[::2])}, "odd": {"seeds": list(own[1::2])}},
    }
    return treeway.compare(experiment, cache=cache, jobs=1).tests["test"].systems["odd"]["BLEU"]


def main() -> None:
    parser = parser_with(__doc__)
    parser.add_argument("--trials", type=int, default=20)
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 3], help="for each side")
    arguments = parser.parse_args()
    step = 2 * max(arguments.seeds)

    table_header("seeds a side", "trials", "scores differ", "called different", "seed SD")
    with TemporaryDirectory() as cache, without_notices():
        for seeds in arguments.seeds:
            scores = [trial(n * step, seeds, cache) for n in range(arguments.trials)]
            differ = sum(bool(score.difference) for score in scores)
            called = sum(score.verdict in ("better", "worse") for score in scores)
            spread = f"{fmean(score.spread or 0 for score in scores):.2f}" * (seeds > 1)
            table_row(*map(str, (seeds, len(scores), differ, called)), spread)


if __name__ == "__main__":
    main()

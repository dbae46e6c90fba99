"""Sun et al. 2010: does `maxent` beat Tinsley's aligner, and do its node links raise BLEU?

    python -m eval.papers.sun DATA [--systems NAME ...] [--seeds N]

On squoia, `maxent` learns from the gold links of 200 pairs, as in the paper. For translating, the
pairs of `dev` tune and those of `test` are scored, and no aligner sees either. The word links are
grow-diag-final ones, as in the paper; those that `train` makes by default stand beside them. The
network is left out, so that the rules alone decide.
"""

from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

import treeway
from eval.alignment.squoia import Bench, Squoia
from eval.corpora import parser_for
from eval.papers.verdicts import bleu, claims_header, judge
from treeway.corpus.parallel import MAX_TRAINING_WORDS
from treeway.metrics.statistics import Estimate
from treeway_plugins.extractors.span_pairs import SpanPairs

GAINS = {"phrase": 0.59, "stsg": 0.50, "stssg": 0.20}
"""Of EWoS, in the paper's Table 5."""


def alignment(squoia: Squoia) -> None:
    """Table 3, which is on gold trees too."""
    bench = squoia.bench("test")

    def f1(name: str, **options: Any) -> Estimate:
        return bench.estimate("F", bench.test_links(name, **options))

    maxent = f1("maxent")
    judge("F: `maxent` beats `tinsley`", 13.14, f1("tinsley", tinsley={"score": "score1"}), maxent)
    judge("F: label pairs help", 18.42, f1("maxent", maxent={"features": 5}), maxent)


def share_that_adds(corpus: treeway.Corpus, words: treeway.Links, nodes: treeway.Links) -> float:
    """Of the linked pairs of spans, those that the word links alone would not allow."""
    allowed = SpanPairs.consistent(corpus, words, MAX_TRAINING_WORDS, MAX_TRAINING_WORDS)
    linked = SpanPairs.linked(corpus, nodes)
    return (len(SpanPairs.union([allowed, linked]).rows) - len(allowed.rows)) / len(linked.rows)


def translation(squoia: Squoia, systems: list[str], seeds: int, scratch: Path) -> None:
    whole, gold = squoia.treebanks.corpus, squoia.links("train200")
    dev, test = (sorted(squoia.links(part)) for part in ("dev", "test"))
    kept = np.setdiff1d(whole.learnable(), dev + test)
    corpus, held_out = whole.take(kept), whole.take(np.array(test))
    renumbered = {place: gold[n] for place, n in enumerate(kept.tolist()) if n in gold}
    bench = Bench(corpus, renumbered, {}, symmetrise="grow-diag-final")
    words, nodes = bench.pairs.words.links, bench.align("maxent", np.arange(len(corpus)))
    train = partial(
        treeway.train,
        corpus,
        output=scratch / "model",
        dev=whole.take(np.array(dev)),
        without="network",
        cache=scratch / "cache",
        jobs=1,
    )
    references = [" ".join(sentence.words) for sentence in held_out.target]
    given: list[dict[str, Any]] = [{"links": words}, {"links": words, "node_links": nodes}, {}]
    changed = []
    for system in systems:
        plain, ewos, usual = (
            [
                train(system=system, seed=seed, **links).translate(held_out.source)
                for seed in range(seeds)
            ]
            for links in given
        )
        old, new, default = (bleu(references, *runs) for runs in (plain, ewos, usual))
        judge(f"BLEU: EWoS helps `{system}`", GAINS[system], old, new)
        judge(f"BLEU: that `{system}` beats Treeway's own word links", None, default, new)
        changed.append(f"{np.mean(np.array(plain) != np.array(ewos)):.0%} for `{system}`")
    print(f"\nNode links that add to the word links: {share_that_adds(corpus, words, nodes):.1%}.")
    print(f"Translations that change: {', '.join(changed)}.")


def main() -> None:
    parser = parser_for(__doc__, "squoia")
    parser.add_argument("--systems", nargs="+", choices=GAINS, default=GAINS)
    parser.add_argument("--seeds", type=int, default=1, help="how often each system is tuned")
    arguments = parser.parse_args()
    squoia = Squoia(arguments.data)
    claims_header()
    alignment(squoia)
    with TemporaryDirectory() as scratch:
        translation(squoia, arguments.systems, arguments.seeds, Path(scratch))


if __name__ == "__main__":
    main()

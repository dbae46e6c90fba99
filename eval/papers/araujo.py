"""Araújo and Caseli: do combined tree aligners gain, and do filters on word links help?

    python -m eval.papers.araujo DATA

On squoia, the word links are the union of two directions, as in the paper. The filter of tags
learns from `train200`, the neighbourhood is chosen on `dev`, and the figures are on `test`.
"""

from collections.abc import Callable
from copy import copy
from functools import partial
from typing import Any

from eval.alignment.squoia import Bench, Gold, Rate, Squoia
from eval.corpora import parser_for
from eval.papers.verdicts import claims_header, judge
from treeway import Links, TreePair
from treeway.corpus.links import Link
from treeway_plugins.tree_aligners.filters import Filtered

NEIGHBOURHOODS = (0.1, 0.2, 0.3, 0.4, 0.5, 0.7, 1.0)


class WordLinks(Filtered):
    """Links nothing but the words that the filters leave."""

    def link(self, pair: TreePair) -> list[Link]:
        return list(pair.word_links)


def word_links(bench: Bench, **filters: Any) -> Gold:
    aligner = WordLinks(**filters)
    state = aligner.fit(bench.pairs, bench.train)
    found = aligner.align([bench.pairs[number] for number in bench.test], state)
    return dict(zip(bench.test, found, strict=True))


def node_links(name: str, bench: Bench, **filters: Any) -> Links:
    return bench.test_links(name, primes=filters, tinsley=filters)


def combinations(bench: Bench) -> None:
    """The first hypothesis. In Table 1, each model is set against the better of its two parts."""
    parts = [bench.test_links(name) for name in ("primes", "tinsley")]
    union, intersection = map(bench.test_links, ("union", "intersection"))
    trials: list[tuple[str, Links, Rate, float]] = [
        ("intersection", intersection, "precision", 1.13),
        ("union", union, "recall", 9.25),
        ("union", union, "F", 3.50),
    ]
    for name, links, rate, claimed in trials:
        scored = partial(bench.estimate, rate)
        better = max(map(scored, parts), key=lambda each: each.value)
        judge(f"{rate}: `{name}` beats its parts", claimed, better, scored(links))


def filtering(bench: Bench, dev: Gold) -> None:
    """The second hypothesis: footnote 3 has the word links, and Table 1 the phrases."""
    on_dev = copy(bench)
    on_dev.test = dev
    chosen = []
    trials: list[tuple[str, Callable[..., Links | Gold], dict[Rate, float]]] = [
        ("word links", word_links, {"precision": 10.28, "F": 5.30}),
        ("`primes`", partial(node_links, "primes"), {"recall": 4.34, "F": 1.25}),
        ("`union`", partial(node_links, "union"), {"F": 0.69}),
    ]
    for kind, link, gains in trials:
        words = link is word_links
        tried = {n: link(on_dev, pos_filter=True, neighbourhood=n) for n in NEIGHBOURHOODS}
        dev_f = {n: on_dev.estimate("F", links, words=words).value for n, links in tried.items()}
        best = max(dev_f, key=dev_f.__getitem__)
        chosen.append(f"{best} for {kind}")
        both = link(bench), link(bench, pos_filter=True, neighbourhood=best)
        for rate, claimed in gains.items():
            scores = (bench.estimate(rate, links, words=words) for links in both)
            judge(f"{rate}: the filters help {kind}", claimed, *scores)
    print(f"\nThe neighbourhood is {', '.join(chosen)}.")


def main() -> None:
    squoia = Squoia(parser_for(__doc__, "squoia").parse_args().data)
    bench = squoia.bench("test", symmetrise="union")
    claims_header()
    combinations(bench)
    filtering(bench, squoia.links("dev"))


if __name__ == "__main__":
    main()

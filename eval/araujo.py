"""Araújo and Caseli: do combined tree aligners gain, and do filters on word links help?

    python eval/araujo.py DATA

On squoia, the word links are the union of two directions, as in the paper. The filter of tags
learns from `train200`, the neighbourhood is chosen on `dev`, and the figures are on `test`.
"""

from copy import copy
from functools import partial
from typing import Any

from corpora import parser_for
from squoia import Bench, Gold, Squoia
from treeway import TreePair
from treeway.corpus.links import Link
from treeway_plugins.tree_aligners.filters import Filtered
from verdicts import claims_header, judge

NEIGHBOURHOODS = (0.1, 0.2, 0.3, 0.4, 0.5, 0.7)


class WordLinks(Filtered):
    """Links nothing but the words that the filters leave."""

    def link(self, pair: TreePair) -> list[Link]:
        return list(pair.word_links)


def word_links(bench: Bench, **filters: Any) -> Gold:
    aligner = WordLinks(**filters)
    state = aligner.fit(bench.pairs, bench.train)
    found = aligner.align([bench.pairs[number] for number in bench.test], state)
    return dict(zip(bench.test, found, strict=True))


def combinations(bench: Bench) -> None:
    """The first hypothesis. In Table 1, each model is set against the better of its two parts."""
    parts = [bench.test_links(name) for name in ("primes", "tinsley")]
    union, intersection = map(bench.test_links, ("union", "intersection"))
    for name, links, rate, claimed in (
        ("intersection", intersection, "precision", 1.13),
        ("union", union, "recall", 9.25),
        ("union", union, "F", 3.50),
    ):
        scored = partial(bench.estimate, rate)
        better = max(map(scored, parts), key=lambda each: each.value)
        judge(f"phrases' {rate}: `{name}` beats its parts", claimed, better, scored(links))


def filtering(bench: Bench, dev: Gold) -> None:
    """The second hypothesis: footnote 3 has the word links, and Table 1 the phrases."""
    on_dev = copy(bench)
    on_dev.test = dev

    def dev_f(filters: dict[str, Any]) -> float:
        return on_dev.estimate("F", word_links(on_dev, **filters), words=True).value

    filters = max(({"pos_filter": True, "neighbourhood": n} for n in NEIGHBOURHOODS), key=dev_f)
    words = word_links(bench), word_links(bench, **filters)
    phrases = bench.test_links("union"), bench.test_links("union", primes=filters, tinsley=filters)
    for kind, links, rate, claimed in (
        ("words", words, "precision", 10.28),
        ("words", words, "F", 5.30),
        ("phrases", phrases, "recall", 1.60),
        ("phrases", phrases, "F", 0.69),
    ):
        scores = (bench.estimate(rate, each, words=kind == "words") for each in links)
        judge(f"{kind}' {rate}: the filters help", claimed, *scores)
    print(f"\nThe neighbourhood is {filters['neighbourhood']}.")


def main() -> None:
    squoia = Squoia(parser_for(__doc__, "squoia").parse_args().data)
    bench = squoia.bench("test", symmetrise="union")
    claims_header()
    combinations(bench)
    filtering(bench, squoia.links("dev"))


if __name__ == "__main__":
    main()

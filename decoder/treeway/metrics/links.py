"""Precision, recall and alignment error rate (Och and Ney 2003, section 5)."""

from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from treeway.corpus.arrays import Doubles
from treeway.corpus.links import Link, Links
from treeway.corpus.parallel import Corpus
from treeway.formats.links import GoldLinks


@dataclass(frozen=True)
class LinkScores:
    """Rates are in percent, over the links of all pairs together.

    Precision is measured against the possible links and recall against the sure ones.
    """

    error_rate: float
    precision: float
    recall: float
    f1: float
    pairs: int
    links: int
    sure: int
    possible: int


def link_statistics(links: Iterable[Iterable[Link]], gold: GoldLinks) -> Doubles:
    """For each pair: its links, its sure gold ones, and the sure and possible ones found."""
    rows = [
        (len(pair), len(sure), len(pair.intersection(sure)), len(pair.intersection(possible)))
        for pair, sure, possible in zip(map(set, links), *gold, strict=True)
    ]
    return np.array(rows, float).reshape(-1, 4)


class LinkMetric(NamedTuple):
    """A rate, from the sum of some rows of `link_statistics`."""

    name: Literal["AER", "precision", "recall"]

    @property
    def lower_is_better(self) -> bool:
        return self.name == "AER"

    def score(self, totals: Doubles) -> float:
        found, sure, sure_found, possible_found = totals.tolist()
        if self.name == "AER":
            return _percent(found + sure - sure_found - possible_found, found + sure)
        if self.name == "recall":
            return _percent(sure_found, sure)
        return _percent(possible_found, found)


LINK_METRICS = (LinkMetric("AER"), LinkMetric("precision"), LinkMetric("recall"))


def score_links(links: Iterable[Iterable[Link]], gold: GoldLinks) -> LinkScores:
    """`links` must have as many pairs as the gold. A share of no links at all counts as 0."""
    totals = link_statistics(links, gold).sum(axis=0)
    error_rate, precision, recall = (metric.score(totals) for metric in LINK_METRICS)
    return LinkScores(
        error_rate=error_rate,
        precision=precision,
        recall=recall,
        f1=2 * precision * recall / (precision + recall) if precision else 0.0,
        pairs=len(gold.sure),
        links=int(totals[0]),
        sure=len(gold.sure.source),
        possible=len(gold.possible.source),
    )


def score_node_links(
    links: Links, gold: Mapping[int, Sequence[Link]], corpus: Corpus
) -> dict[str, LinkScores]:
    """Scores over the pairs that have gold, for each kind of link apart and for `all`.

    `phrases` are links between two phrases, `words` between two words, and `mixed` the rest.
    """
    source_words, target_words = corpus.source.lengths, corpus.target.lengths

    def of_kind(pair: Iterable[Link], number: int, word_ends: Container[int]) -> list[Link]:
        m, n = int(source_words[number]), int(target_words[number])
        return [(i, j) for i, j in pair if (i < m) + (j < n) in word_ends]

    scores = {}
    for kind, ends in {"phrases": [0], "words": [2], "mixed": [1], "all": [0, 1, 2]}.items():
        wanted = Links.from_lists(of_kind(gold[number], number, ends) for number in gold)
        found = (of_kind(links[number], number, ends) for number in gold)
        scores[kind] = score_links(found, GoldLinks(wanted, wanted))
    return scores


def _percent(part: float, whole: float) -> float:
    return 100 * part / whole if whole else 0.0

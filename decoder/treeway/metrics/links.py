"""Precision, recall and alignment error rate (Och and Ney 2003, section 5)."""

from collections.abc import Iterable
from dataclasses import dataclass

from treeway.corpus.links import Link
from treeway.formats.gold_links import GoldLinks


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


def score_links(links: Iterable[Iterable[Link]], gold: GoldLinks) -> LinkScores:
    """`links` must have as many pairs as the gold. A share of no links at all counts as 0."""
    found = sure_found = possible_found = 0
    for pair, sure, possible in zip(map(set, links), *gold, strict=True):
        found += len(pair)
        sure_found += len(pair.intersection(sure))
        possible_found += len(pair.intersection(possible))
    all_sure, all_possible = len(gold.sure.source), len(gold.possible.source)
    precision, recall = _percent(possible_found, found), _percent(sure_found, all_sure)
    return LinkScores(
        error_rate=_percent(found + all_sure - sure_found - possible_found, found + all_sure),
        precision=precision,
        recall=recall,
        f1=2 * precision * recall / (precision + recall) if precision else 0.0,
        pairs=len(gold.sure),
        links=found,
        sure=all_sure,
        possible=all_possible,
    )


def _percent(part: int, whole: int) -> float:
    return 100 * part / whole if whole else 0.0

"""The order of siblings that no rule holds together: Lin's (2004, section 4.2), or a learnt one."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, count
from math import log
from typing import NamedTuple, Self

import numpy as np

from treeway.corpus.arrays import Doubles, Offsets, row_numbers
from treeway.corpus.links import Links
from treeway.corpus.parallel import Corpus
from treeway.corpus.projection import lift
from treeway.corpus.sentence import ROOT, Sentence
from treeway.corpus.text import NO_LABEL

_MAX_PAIRS = 30_000
"""The order is learnt from at most this many pairs, spread evenly over the corpus."""
_SMOOTHING = 1.0
"""The counts that draw two relations towards all that stand and cross as they do."""


def by_the_paper(words: Sequence[int], head: int, to_the_right: bool) -> list[int]:
    """Dependents that stand on one side of `head` in the target, nearest first.

    Two that came from one side of the source head keep their closeness to it. Two that came from
    different sides keep their source order, so those that crossed over stand nearer.
    """
    return sorted(words, key=lambda word: ((word > head) == to_the_right, abs(word - head)))


class Siblings(NamedTuple):
    """Two dependents on one side in the target, of which 0, 1 or 2 have `crossed` their head.

    `nearer` and `further` are their relations, in the paper's order.
    """

    to_the_right: bool
    crossed: int
    nearer: str
    further: str


CASES = [(to_the_right, crossed) for to_the_right in (False, True) for crossed in range(3)]
"""What the paper's rules tell apart: the first two fields of `Siblings`."""


@dataclass(frozen=True, eq=False)
class LearntOrder:
    """How often the corpus has such siblings in the paper's order, and how often `swapped`."""

    kept: Counter[Siblings]
    swapped: Counter[Siblings]

    @classmethod
    def of(cls, corpus: Corpus, links: Links) -> Self:
        sample = np.arange(0, len(corpus), len(corpus) // _MAX_PAIRS + 1)
        corpus, links = corpus.take(sample), links.take(sample)
        trees, offsets = lift(corpus.source).trees, corpus.source.offsets
        assert trees is not None
        heads = np.where(trees.heads == ROOT, ROOT, trees.heads + offsets[row_numbers(offsets)])
        distances = _distances(heads, *links.tokens(corpus))

        # The dependents of each head and side, in the order of `by_the_paper`.
        words = np.flatnonzero(abs(distances) > 0)
        right, heads = distances[words] > 0, heads[words]
        crossed = (words > heads) != right
        order = np.lexsort((abs(words - heads), ~crossed, right, heads))
        words, right, heads, crossed = words[order], right[order], heads[order], crossed[order]
        distances, relations = abs(distances[words]), trees.relations[words]

        # Every two of one head and side: first the neighbours, then those one further apart.
        learnt = cls(Counter(), Counter())
        near = np.arange(len(words))
        for gap in count(1):
            near = near[near + gap < len(words)]
            near = near[(heads[near] == heads[near + gap]) & (right[near] == right[near + gap])]
            if not len(near):
                break
            far = near + gap
            crossings = crossed[near].astype(int) + crossed[far]
            rows = np.column_stack([right[near], crossings, relations[near], relations[far]])
            further = distances[far] - distances[near]
            for counts, chosen in ((learnt.kept, further > 0), (learnt.swapped, further < 0)):
                for (side, n, *labels), seen in Counter(map(tuple, rows[chosen].tolist())).items():
                    counts[Siblings(bool(side), n, *trees.labels.words(labels))] += seen
        return learnt

    def reordered(
        self, words: Sequence[int], head: int, to_the_right: bool, sentence: Sentence
    ) -> list[int]:
        """From the paper's order, each word in turn moves inwards as far as the odds are best."""
        relations = sentence.relations or [NO_LABEL] * len(sentence)

        def odds(near: int, far: int) -> float:
            crossed = ((near > head) != to_the_right) + ((far > head) != to_the_right)
            siblings = Siblings(to_the_right, crossed, relations[near], relations[far])
            return self._log_odds.get(siblings, self._prior_log_odds[to_the_right, crossed])

        placed: list[int] = []
        for word in words:
            gains = list(accumulate((odds(other, word) for other in reversed(placed)), initial=0.0))
            placed.insert(len(placed) - gains.index(max(gains)), word)
        return placed

    @cached_property
    def _priors(self) -> Mapping[tuple[bool, int], float]:
        """The share of swaps, whatever the relations. With no evidence, the paper is right."""

        def total(counts: Counter[Siblings], case: tuple[bool, int]) -> int:
            return sum(seen for siblings, seen in counts.items() if siblings[:2] == case)

        totals = {
            case: (total(self.kept, case) + 2, total(self.swapped, case) + 1) for case in CASES
        }
        return {case: swapped / (kept + swapped) for case, (kept, swapped) in totals.items()}

    @cached_property
    def _prior_log_odds(self) -> Mapping[tuple[bool, int], float]:
        return {case: log(share / (1 - share)) for case, share in self._priors.items()}

    @cached_property
    def _log_odds(self) -> Mapping[Siblings, float]:
        """The log odds that the target has two siblings against the paper's order."""
        odds = {}
        for siblings in self.kept | self.swapped:
            prior = _SMOOTHING * self._priors[siblings[:2]]
            kept, swapped = self.kept[siblings], self.swapped[siblings]
            odds[siblings] = log((swapped + prior) / (kept + _SMOOTHING - prior))
        return odds


def _distances(heads: Offsets, sources: Offsets, targets: Offsets) -> Doubles:
    """How far each token stands after its head in the target; NaN where the links do not say.

    A word stands at the middle of its links, and a dependent without any at that of its subtree's.
    """
    size = len(heads) + 1  # The last entry is for the root's head.
    sums, links = np.bincount(sources, targets, size), np.bincount(sources, minlength=size)
    own = sums / np.where(links > 0, links, np.nan)
    while (climbing := heads[sources] != ROOT).any():
        sources, targets = heads[sources[climbing]], targets[climbing]
        np.add.at(sums, sources, targets.astype(float))
        np.add.at(links, sources, 1)
    of_subtree = sums / np.where(links > 0, links, np.nan)
    distances: Doubles = np.where(np.isnan(own), of_subtree, own)[:-1] - own[heads]
    return distances

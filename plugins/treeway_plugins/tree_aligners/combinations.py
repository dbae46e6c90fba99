"""Araújo and Caseli's models 3 to 5 (section 3.3), over any two tree aligners."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from treeway import Links, TreePair
from treeway_plugins.tree_aligners.nodes import Link


@dataclass(frozen=True, kw_only=True)
class Combination:
    deterministic = True

    first: str = "primes"
    second: str = "tinsley"

    @property
    def parts(self) -> Sequence[str]:
        return self.first, self.second

    def combine(self, first: set[Link], second: set[Link]) -> set[Link]:
        raise NotImplementedError

    def align(self, pairs: Sequence[TreePair], first: Links, second: Links) -> Iterator[set[Link]]:
        return map(self.combine, map(set, first), map(set, second))


class Union(Combination):
    """The links of either of two tree aligners (Araújo and Caseli's model 3)."""

    name = "union"

    def combine(self, first: set[Link], second: set[Link]) -> set[Link]:
        return first | second


class Intersection(Combination):
    """The links that two tree aligners share (Araújo and Caseli's model 4)."""

    name = "intersection"

    def combine(self, first: set[Link], second: set[Link]) -> set[Link]:
        return first & second


class Merge(Combination):
    """The first aligner's links; the second decides where a node has several (their model 5)."""

    name = "merge"

    def combine(self, first: set[Link], second: set[Link]) -> set[Link]:
        sources, targets = Counter(i for i, _ in first), Counter(j for _, j in first)
        return {(i, j) for i, j in first if sources[i] == targets[j] == 1 or (i, j) in second}

"""A table of the covering DP.

A table stands for the candidates offered to it so far. For each set of claims that they can make
on the open elements, it has the cheapest choice that makes it. An element closes when all its
claimants have been offered; if it is required, the choices that left it bare go with it.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping, Set

from treeway.search.cover.states import BITS, Choices, States, TooWide


class Table:
    """Gives each claim on an open element a bit, and leaves the sets of bits to `States`."""

    def __init__(
        self, claimants: Mapping[Hashable, int], required: Set[Hashable], choices: Choices
    ) -> None:
        self._claimants = claimants
        self._required = required
        self._states = States(choices)
        self._offered: Counter[Hashable] = Counter()
        self._bits: dict[Hashable, dict[Hashable, int]] = defaultdict(dict)
        self._free = [1 << bit for bit in range(BITS)]

    def offer(self, candidate: int, cost: float, claims: Mapping[Hashable, Hashable]) -> None:
        """Let every choice so far take the candidate or leave it."""
        bits = sum(self._bit(element, label) for element, label in claims.items())
        clashes = sum(map(self._mask, claims)) ^ bits
        self._states.offer(candidate, cost, bits, clashes)
        self._count(dict.fromkeys(claims, 1))

    def merge(self, other: "Table") -> None:
        """Take in another subtree's table: every pair of choices that agree."""
        claims = [
            (bit, self._bit(element, label), element)
            for element, bits in other._bits.items()
            for label, bit in bits.items()
        ]
        renaming = [(theirs, ours, self._mask(element) ^ ours) for theirs, ours, element in claims]
        self._states.merge(other._states, renaming)
        self._count(other._offered)

    def best(self) -> list[int] | None:
        """The cheapest cover, once every candidate has been offered."""
        return self._states.best()

    def _bit(self, element: Hashable, label: Hashable) -> int:
        bits = self._bits[element]
        if label not in bits:
            if not self._free:
                raise TooWide
            bits[label] = self._free.pop()
        return bits[label]

    def _mask(self, element: Hashable) -> int:
        return sum(self._bits[element].values())

    def _count(self, newly_offered: Mapping[Hashable, int]) -> None:
        for element, count in newly_offered.items():
            self._offered[element] += count
            if self._offered[element] == self._claimants[element]:
                self._states.forget(self._mask(element), element in self._required)
                self._free += self._bits.pop(element).values()
                del self._offered[element]

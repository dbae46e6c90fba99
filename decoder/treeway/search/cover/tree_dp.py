"""Minimum path covering of trees, with conflicts (Lin 2004, sections 4.3 and 4.5).

A candidate is a path that makes claims, each a label for an element: a node's translation, say,
or an arc's direction. A cover labels every required element, and none in two ways. Paths may bend
and overlap, which makes the problem NP-hard; the tree DP is linear while few paths meet at a
node, and an integer program takes over where too many do. Both are exact.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Mapping, Sequence, Set
from typing import NamedTuple

import numpy as np

from treeway.search.cover.states import BITS, Choices, States, TooWide

_INFEASIBLE = 2
"""The status with which `milp` says that there is no solution."""


class Candidate(NamedTuple):
    """The path from node `first` to node `last`."""

    first: int
    last: int
    cost: float
    claims: Mapping[Hashable, Hashable]


def minimum_cover(
    heads: Sequence[int], candidates: Sequence[Candidate], required: Collection[Hashable]
) -> list[int] | None:
    """The numbers of the candidates in a cheapest cover, or None if there is no cover.

    `heads` gives each node's parent, and -1 for the root. No cost may be negative.
    """
    required = frozenset(required)
    if not required <= {element for path in candidates for element in path.claims}:
        return None
    try:
        return cover_by_dp(heads, candidates, required)
    except TooWide:
        return cover_by_program(candidates, required)


def cover_by_dp(
    heads: Sequence[int], candidates: Sequence[Candidate], required: Set[Hashable]
) -> list[int] | None:
    """Labels multiply the DP's states, so they count only on elements where they were in conflict.

    Ignoring a label can only make a cover cheaper, so the first one without a conflict is optimal.
    """
    disputed: set[Hashable] = set()
    while True:
        cheapest: dict[Hashable, int] = {}
        relaxed = [_relaxed(path, required, disputed) for path in candidates]
        for number in sorted(range(len(relaxed)), key=lambda number: relaxed[number].cost):
            cheapest.setdefault(tuple(relaxed[number].claims.items()), number)
        chosen = _tree_dp(
            heads, {number: relaxed[number] for number in cheapest.values()}, required
        )
        claims = {claim for number in chosen or () for claim in candidates[number].claims.items()}
        labels = Counter(element for element, _ in claims)
        if len(labels) == len(claims):
            return chosen
        disputed.update(element for element, count in labels.items() if count > 1)


def _relaxed(path: Candidate, required: Set[Hashable], disputed: Set[Hashable]) -> Candidate:
    claims = {
        element: label if element in disputed else None
        for element, label in path.claims.items()
        if element in required or element in disputed
    }
    return Candidate(path.first, path.last, path.cost, claims)


def _tree_dp(
    heads: Sequence[int], candidates: Mapping[int, Candidate], required: Set[Hashable]
) -> list[int] | None:
    """From the leaves up, each node's table joins its parent's, with the paths that end there.

    A path is offered at its deeper end, so that a table soon forgets the nodes furthest down.
    """
    order = bottom_up(heads)
    turns = {node: turn for turn, node in enumerate(order)}
    offers = defaultdict(list)
    for number, path in candidates.items():
        offers[min(turns[path.first], turns[path.last])].append(number)
    claimants = Counter(element for path in candidates.values() for element in path.claims)
    choices = Choices()
    tables: dict[int, Table] = defaultdict(lambda: Table(claimants, required, choices))
    for turn, node in enumerate(order):
        table = tables[heads[node]]
        if node in tables:
            table.merge(tables.pop(node))
        for number in offers[turn]:
            table.offer(number, candidates[number].cost, candidates[number].claims)
    return tables[-1].best()


def dependents_of(heads: Sequence[int]) -> dict[int, list[int]]:
    """Each node's dependents, in order. The root is the dependent of -1."""
    dependents = defaultdict(list)
    for node, head in enumerate(heads):
        dependents[head].append(node)
    return dependents


def bottom_up(heads: Sequence[int]) -> list[int]:
    """The nodes level by level, the deepest first."""
    dependents = dependents_of(heads)
    order = list(dependents[-1])
    for node in order:
        order += dependents[node]
    return order[::-1]


class Table:
    """For each set of claims on the open elements, the cheapest choice of candidates that makes it.

    An element closes when all its claimants have been offered; if it is required, the choices that
    left it bare go with it. Each open claim has a bit, and `States` keeps the sets of bits.
    """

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


def cover_by_program(
    candidates: Sequence[Candidate], required: Collection[Hashable]
) -> list[int] | None:
    """For trees too wide for the DP: a 0-1 variable for each candidate, and one for each claim."""
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import csr_array

    claimants: dict[tuple[Hashable, Hashable], list[int]] = defaultdict(list)
    for number, candidate in enumerate(candidates):
        for claim in candidate.claims.items():
            claimants[claim].append(number)
    labels: dict[Hashable, list[int]] = defaultdict(list)
    rows: list[tuple[dict[int, int], float, float]] = []
    for variable, ((element, _), numbers) in enumerate(claimants.items(), len(candidates)):
        labels[element].append(variable)
        # A claim holds exactly when one of its claimants is chosen.
        rows += [({variable: 1, number: -1}, 0, np.inf) for number in numbers]
        rows.append(({variable: -1} | dict.fromkeys(numbers, 1), 0, np.inf))
    required = set(required)
    rows += [(dict.fromkeys(its, 1), element in required, 1) for element, its in labels.items()]

    terms, lower, upper = zip(*rows, strict=True)
    matrix = csr_array(
        (
            [factor for row in terms for factor in row.values()],
            [variable for row in terms for variable in row],
            np.cumsum([0, *map(len, terms)]),
        )
    )
    costs = np.array([candidate.cost for candidate in candidates] + [0.0] * len(claimants))
    result = milp(
        costs,
        constraints=LinearConstraint(matrix, np.array(lower, float), np.array(upper, float)),
        integrality=np.ones(len(costs), np.int8),
        bounds=Bounds(0, 1),
        options={"mip_rel_gap": 0},
    )
    if result.status == _INFEASIBLE:
        return None
    if result.x is None:
        raise RuntimeError(f"the integer program failed: {result.message}")
    return np.flatnonzero(result.x[: len(candidates)] > 0.5).tolist()

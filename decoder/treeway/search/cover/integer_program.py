"""The minimum cover as an integer program, for trees that are too wide for the DP."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Sequence
from typing import TYPE_CHECKING

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

if TYPE_CHECKING:
    from treeway.search.cover.tree_dp import Candidate

_INFEASIBLE = 2


def cover_by_program(
    candidates: Sequence["Candidate"], required: Collection[Hashable]
) -> list[int] | None:
    """There is a 0-1 variable for each candidate, and one for each claim."""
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

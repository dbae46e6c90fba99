import itertools
import math

import numpy as np
import pytest

from treeway import Corpus, Sentence
from treeway_plugins.aligners.grid import Grid
from treeway_plugins.aligners.ibm import FERTILITIES, independent_fertilities, sum_over_neighbours

SIZE, LENGTH, P1 = 3, 5, 0.2
GRID = Grid.of(Corpus.from_pairs([(Sentence(["e"] * SIZE), Sentence(["f"] * LENGTH))]), False)


def probability(origins, cells, null, fertility):
    """Brown et al.'s equation 32. The origin `SIZE` is NULL."""
    *made, spurious = np.bincount(origins, minlength=SIZE + 1).tolist()
    real = LENGTH - spurious
    return math.prod(
        [
            math.comb(real, spurious) * (1 - P1) ** (real - spurious) * P1**spurious,
            *(math.factorial(phi) * float(fertility[i, phi]) for i, phi in enumerate(made)),
            *(float(null[j] if i == SIZE else cells[j, i]) for j, i in enumerate(origins)),
        ]
    )


def neighbourhood(origins):
    found = {(*origins[:j], i, *origins[j + 1 :]) for j in range(LENGTH) for i in range(SIZE + 1)}
    for j, k in itertools.combinations(range(LENGTH), 2):
        swapped = list(origins)
        swapped[j], swapped[k] = origins[k], origins[j]
        found.add(tuple(swapped))
    return sorted(found)


def marginals(weights):
    linked, fertilities = np.zeros((LENGTH, SIZE + 1)), np.zeros((SIZE, FERTILITIES))
    for origins, weight in weights.items():
        linked[range(LENGTH), origins] += weight
        fertilities[range(SIZE), np.bincount(origins, minlength=SIZE)[:SIZE]] += weight
    total = sum(weights.values())
    return linked[:, :SIZE].ravel() / total, fertilities / total


@pytest.mark.parametrize("seed", range(10))
def test_counts_equal_those_of_the_papers_formula_around_the_summit(seed):
    rng = np.random.default_rng(seed)
    shapes = [(LENGTH, SIZE), LENGTH, (SIZE, FERTILITIES)]
    cells, null, fertility = tables = [rng.random(shape, np.float32) + 0.01 for shape in shapes]
    summit = start = tuple(rng.integers(SIZE, size=LENGTH).tolist())
    while (best := max(neighbourhood(summit), key=lambda a: probability(a, *tables))) != summit:
        summit = best

    origins = np.array(start)
    found = sum_over_neighbours(GRID, cells.ravel(), null, fertility, P1, origins)

    assert tuple(origins) == summit
    linked, fertilities = marginals({a: probability(a, *tables) for a in neighbourhood(summit)})
    assert found[0] == pytest.approx(linked, abs=1e-5)
    assert found[1] == pytest.approx(fertilities, abs=1e-5)


def test_the_climb_leaves_an_alignment_with_too_many_spurious_words():
    cells, null = np.full(SIZE * LENGTH, 1e-9, np.float32), np.ones(LENGTH, np.float32)
    fertility = np.full((SIZE, FERTILITIES), 0.1, np.float32)
    linked, _ = sum_over_neighbours(GRID, cells, null, fertility, P1, np.full(LENGTH, SIZE))
    assert linked.sum() == pytest.approx(3, abs=1e-3)


def test_fertilities_from_model_2_equal_enumeration():
    chances = np.random.default_rng(0).dirichlet(np.ones(SIZE + 1), LENGTH)
    everything = itertools.product(range(SIZE + 1), repeat=LENGTH)
    _, fertilities = marginals({a: chances[range(LENGTH), a].prod() for a in everything})
    found = independent_fertilities(GRID, chances[:, :SIZE].astype(np.float32).ravel())
    assert found == pytest.approx(fertilities, abs=1e-6)

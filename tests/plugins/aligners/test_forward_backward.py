import itertools

import numpy as np
import pytest

from treeway import Corpus, Sentence
from treeway_plugins.aligners.forward_backward import REACH, START, forward_backward
from treeway_plugins.aligners.grid import Grid


def column(place, position):
    return REACH + max(-REACH, min(REACH, position + 1 - place))


def enumerate_alignments(cells, null, weights, contexts):
    """The likelihood, each link's posterior, and the expected count of each kind of jump."""
    length, size = cells.shape
    contexts = [START, *contexts]
    jumps = np.zeros((size + 1, size + 1))
    for place in range(size + 1):
        columns = [column(place, position) for position in range(size + 1)]
        jumps[place] = [weights[contexts[place], c] / columns.count(c) for c in columns]
    jumps /= jumps.sum(axis=1, keepdims=True)

    total, linked, taken = 0.0, np.zeros(cells.shape), np.zeros(weights.shape)
    for origins in itertools.product([None, *range(size)], repeat=length):
        links = [(j, i) for j, i in enumerate(origins) if i is not None]
        positions = [i for _, i in links]
        steps = list(zip([0, *(i + 1 for i in positions)], [*positions, size], strict=True))
        probability = np.prod([jumps[step] for step in steps])
        probability *= np.prod(
            [null[j] if i is None else cells[j, i] for j, i in enumerate(origins)]
        )
        total += probability
        for link in links:
            linked[link] += probability
        for place, position in steps:
            taken[contexts[place], column(place, position)] += probability
    return total, linked / total, taken / total


def grid_of(lengths):
    pairs = [(Sentence(["e"] * size), Sentence(["f"] * length)) for size, length in lengths]
    return Grid.of(Corpus.from_pairs(pairs), fold_case=False)


@pytest.mark.parametrize("seed", range(3))
def test_posteriors_and_counts_equal_enumeration(seed):
    rng = np.random.default_rng(seed)
    lengths = [(3, 4), (REACH + 4, 2), (1, 1), (1, 5), (4, 3), (5, 1)]
    grid = grid_of(lengths)
    cells, null = (rng.random(n, np.float32) for n in (grid.size, len(grid.target.ids)))
    weights = rng.random((3, 2 * REACH + 1), np.float32) + 0.01
    contexts = rng.integers(1, 3, len(grid.source.ids), np.int32)

    found = forward_backward(grid, cells, null, weights, contexts)

    totals, linked, taken = zip(
        *(
            enumerate_alignments(
                cells[grid.offsets[n] : grid.offsets[n + 1]].reshape(length, size),
                null[grid.target.offsets[n] :],
                weights,
                contexts[grid.source.offsets[n] :],
            )
            for n, (size, length) in enumerate(lengths)
        ),
        strict=True,
    )
    assert found.log_likelihood == pytest.approx(np.log(totals).sum(), rel=1e-5)
    assert found.linked == pytest.approx(np.concatenate(linked, axis=None), abs=1e-5)
    assert found.taken == pytest.approx(sum(taken), abs=1e-5)
    assert found.offered.sum(axis=1) == pytest.approx(found.taken.sum(axis=1), abs=1e-4)


def test_a_long_improbable_pair_does_not_underflow():
    grid = grid_of([(200, 200)])
    cells, null = np.full(grid.size, 1e-9, np.float32), np.full(200, 1e-10, np.float32)
    weights = np.ones((2, 2 * REACH + 1), np.float32)
    found = forward_backward(grid, cells, null, weights, np.ones(200, np.int32))
    assert found.unlinked == pytest.approx(1 / 11, abs=0.02)


@pytest.mark.parametrize(("shape", "context"), [((2, 3), 1), ((2, 2 * REACH + 1), 2)])
def test_tables_that_do_not_fit_never_reach_the_kernel(shape, context):
    one = np.ones(1, np.float32)
    with pytest.raises(ValueError, match="do not fit"):
        forward_backward(
            grid_of([(1, 1)]), one, one, np.ones(shape, np.float32), np.int32([context])
        )

"""The E and M steps of the HMM's jumps (Vogel et al. 1996; NULL as in Och and Ney 2003)."""

from typing import NamedTuple

import numpy as np

from treeway_plugins.aligners import kernels
from treeway_plugins.aligners.grid import Grid
from treeway_plugins.arrays import Doubles, Floats, Ids

REACH = 8
"""Jumps of at least this many words, in one direction, share one weight."""
START = 0
"""The context of the first jump."""
_LEAST_WEIGHT = 1e-6


class Posteriors(NamedTuple):
    """`taken` counts each kind of jump; `offered` is the count that the weights alone predict."""

    linked: Floats
    unlinked: Floats
    taken: Doubles
    offered: Doubles
    log_likelihood: float


def first_weights(contexts: int) -> Floats:
    """Jump weights that favour a step to the next word."""
    weights = 0.7 ** np.abs(np.arange(-REACH, REACH + 1) - 1)
    return np.tile(weights / weights.sum(), (contexts, 1)).astype(np.float32)


def forward_backward(
    grid: Grid, cells: Floats, null: Floats, weights: Floats, contexts: Ids
) -> Posteriors:
    """Sum over all alignments in which a word's link costs its cell times its jump.

    A word without a link costs its `null`. A jump from source token `n` is weighed by the row
    `weights[contexts[n]]`, which is normalised over the positions that its sentence has.
    """
    sizes, lengths = grid.source.lengths, grid.target.lengths
    contexts = np.insert(contexts, grid.source.offsets[:-1], START)
    if (
        (len(cells), len(null)) != (grid.size, len(grid.target.ids))
        or len(contexts) != sizes.sum() + len(sizes)
        or weights.shape[1] != 2 * REACH + 1
        or not 0 <= contexts.min() <= contexts.max() < len(weights)
    ):
        raise ValueError("the HMM's tables do not fit together")
    linked = np.empty(grid.size, np.float32)
    taken, offered = np.zeros((2, *weights.shape))
    trellis = kernels.Trellis(max(sizes.max(), lengths.max()), weights, taken, offered)
    log_likelihood = trellis.run(sizes, lengths, contexts, cells, null, linked)
    unlinked = np.maximum(1 - grid.row_sums(linked), 0)
    return Posteriors(linked, unlinked, taken, offered, log_likelihood)


def reweighted(weights: Floats, taken: Doubles, offered: Doubles) -> Floats:
    """The M step.

    Relative frequency would be wrong, since a sentence offers only some distances. Scaling each
    weight by taken over offered is Hunter's (2004) update, which never lowers the likelihood.
    """
    scaled = weights * np.divide(taken, offered, out=np.ones_like(taken), where=offered > 0)
    scaled /= scaled.sum(axis=1, keepdims=True)
    return np.asarray(np.maximum(scaled, _LEAST_WEIGHT), np.float32)

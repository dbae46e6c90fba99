"""Interpolated modified Kneser-Ney smoothing (Chen and Goodman 1998), as lmplz does it.

With adjusted counts a, discounts D, and h' for the context h without its first word:

    p(w | h) = (a(hw) - D(a(hw))) / a(h·) + backoff(h) p(w | h')

`backoff(h)` is the share of `a(h·)` that discounting and pruning took away. Below the unigrams
stands the uniform distribution, which gives `<unk>` its probability.
"""

from collections.abc import Sequence

import numpy as np

from treeway.corpus.arrays import Doubles, Floats, Indices, Mask, Offsets
from treeway.progress import notice

Discounts = tuple[float, float, float]
"""What is taken from an adjusted count of 1, of 2, and of 3 or more."""
FIXED_DISCOUNTS: Discounts = (0.5, 1.0, 1.5)


def counts_of_counts(adjusted: Indices) -> Offsets:
    """How many n-grams have each count from 0 to 4, and how many a greater one."""
    return np.bincount(np.minimum(adjusted, 5), minlength=6)


def all_discounts(having: Sequence[Offsets]) -> list[Discounts]:
    """From each order's counts of counts. An order with too few n-grams gets fixed discounts."""
    estimated = [_discounts(each.tolist()) for each in having]
    if failed := [str(order) for order, found in enumerate(estimated, 1) if not found]:
        notice(
            "the text is too small or too repetitive to estimate the language model's discounts; "
            f"fixed ones are used for order {', '.join(failed)}"
        )
    return [found or FIXED_DISCOUNTS for found in estimated]


def _discounts(having: list[int]) -> Discounts | None:
    if not all(having[1:4]):
        return None
    y = having[1] / (having[1] + 2 * having[2])
    one, two, more = (k - (k + 1) * y * having[k + 1] / having[k] for k in (1, 2, 3))
    return (one, two, more) if min(one, two, more) > 0 else None


def interpolate(
    contexts: Indices, adjusted: Indices, keep: Mask, discounts: Discounts, lower: Doubles | float
) -> tuple[Doubles, Doubles]:
    """For each n-gram, its probability and its context's weight. `lower` has each p(w | h')."""
    taken = np.where(keep, np.array([0, *discounts])[np.minimum(adjusted, 3)], adjusted)
    totals = np.bincount(contexts, adjusted)[contexts]
    backoffs = np.bincount(contexts, taken)[contexts] / totals
    return (adjusted - taken) / totals + backoffs * lower, backoffs


def logarithms(values: Doubles) -> Floats:
    """In log10, with the six decimals of an ARPA file, so that either format scores alike."""
    return (np.log10(values).round(6) + 0.0).astype(np.float32)  # Adding 0 turns -0 into 0.

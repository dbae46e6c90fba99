"""Whether a language pair moves words far, as translating into a verb-final language does."""

import numpy as np

from treeway.corpus.arrays import row_numbers
from treeway.corpus.links import Links

APART = 4
FAR_SHARE = 0.2
"""A language pair moves words far if its `crossing_share` is above this."""
_SAMPLE = 20_000


def crossing_share(links: Links) -> float:
    """How often two links that are `APART` links apart in the source cross."""
    sample = links.take(np.arange(0, len(links), len(links) // _SAMPLE + 1))
    pairs = row_numbers(sample.offsets)
    targets = sample.target[np.lexsort((sample.target, sample.source, pairs))]
    crossing = (targets[APART:] < targets[:-APART])[pairs[APART:] == pairs[:-APART]]
    return float(crossing.mean()) if len(crossing) else 0.0


def moves_far(links: Links) -> bool:
    return crossing_share(links) > FAR_SHARE

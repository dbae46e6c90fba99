"""Links to learn from where there is no gold."""

from collections.abc import Sequence

import numpy as np

from treeway import TreePair
from treeway_plugins.tree_aligners.nodes import Gold
from treeway_plugins.tree_aligners.primes import Primes
from treeway_plugins.tree_aligners.tinsley import Tinsley

_PAIRS = 500


def agreed_links(pairs: Sequence[TreePair], seed: int) -> Gold:
    """The links that `primes` and `tinsley` agree on, in a sample of the pairs."""
    agreed = {}
    for number in sorted(np.random.default_rng(seed).permutation(len(pairs))[:_PAIRS].tolist()):
        pair = pairs[number]
        agreed[number] = sorted(set(Primes().link(pair)).intersection(Tinsley().link(pair)))
    return agreed

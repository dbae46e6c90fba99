"""The expected counts of EM: what the E step of each shard sends, and their sums."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from treeway import Arrays, Corpus
from treeway_plugins.arrays import Floats, Indices

Counts = dict[str, Any]
"""Each is a number, an array or a sparse array."""

SHARD_TOKENS = 10_000
_NEGLIGIBLE = 1e-7


def sparse_counts(entries: Indices, values: Floats, size: int) -> Any:
    """An array of `size` counts that has each value added to its entry."""
    from scipy.sparse import coo_array  # Slow to import, and only training needs it.

    kept = np.flatnonzero(values > _NEGLIGIBLE)
    return coo_array((values.take(kept), (entries.take(kept),)), shape=(size,))


def shards(corpus: Corpus) -> Iterator[Corpus]:
    return map(corpus.take, corpus.shards(SHARD_TOKENS))


def summed(parts: Iterable[Counts], *, keep_sparse: bool = False) -> Arrays:
    """What `update` takes, from what `count` gave for each shard.

    The host does this between iterations. It is for the EM loops that an aligner runs itself.
    """
    sums: Counts = {}
    for counts in parts:
        for name, count in counts.items():
            if keep_sparse and hasattr(count, "coords"):
                sums[name] = sums.get(name, 0) + count.astype(np.float64).tocsr()
                continue
            if name not in sums:
                sums[name] = np.zeros(np.shape(count))
            if hasattr(count, "coords"):
                np.add.at(sums[name], count.coords, count.data.astype(np.float64))
            else:
                sums[name] += count
    return sums

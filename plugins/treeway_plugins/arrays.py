"""Names for the array types, and the counts that shards send and an EM loop sums."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from treeway import Arrays, Corpus

Ids = NDArray[np.int32]
Indices = NDArray[np.integer[Any]]
Offsets = NDArray[np.int64]
Floats = NDArray[np.float32]
Doubles = NDArray[np.float64]
Mask = NDArray[np.bool_]
State = dict[str, NDArray[Any]]
Counts = dict[str, Any]

_NEGLIGIBLE = 1e-7
SHARD_TOKENS = 10_000


def offsets_of(lengths: Indices) -> Offsets:
    """Where each row starts if rows of these lengths stand end to end, and where the last ends."""
    return np.concatenate([[0], np.cumsum(lengths, dtype=np.int64)])


def sparse_counts(entries: Indices, values: Floats, size: int) -> Any:
    """An array of `size` counts that has each value added to its entry."""
    from scipy.sparse import coo_array  # Slow to import, and only training needs it.

    kept = np.flatnonzero(values > _NEGLIGIBLE)
    return coo_array((values.take(kept), (entries.take(kept),)), shape=(size,))


def named(prefix: str, arrays: Mapping[str, Any]) -> dict[str, Any]:
    """The arrays as one part of a larger state."""
    return {f"{prefix}.{name}": array for name, array in arrays.items()}


def part(prefix: str, arrays: Mapping[str, Any]) -> dict[str, Any]:
    """The inverse of `named`."""
    prefix += "."
    return {name.removeprefix(prefix): a for name, a in arrays.items() if name.startswith(prefix)}


def shards(corpus: Corpus) -> Iterator[Corpus]:
    return map(corpus.take, corpus.shards(SHARD_TOKENS))


def summed(parts: Iterable[Counts], *, keep_sparse: bool = False) -> Arrays:
    """What `update` takes, from what `count` gave for each shard."""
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

"""The pieces of an EM loop, for an aligner that trains another inside itself."""

from collections.abc import Iterable, Iterator

import numpy as np

from treeway import Arrays, Corpus
from treeway_plugins.aligners.arrays import Counts, Doubles

SHARD_TOKENS = 10_000


def shards(corpus: Corpus) -> Iterator[Corpus]:
    return map(corpus.take, corpus.shards(SHARD_TOKENS))


def summed(parts: Iterable[Counts]) -> Arrays:
    """What `update` takes, from what `count` gave for each shard."""
    sums: dict[str, Doubles] = {}
    for counts in parts:
        for name, count in counts.items():
            if name not in sums:
                sums[name] = np.zeros(np.shape(count))
            if hasattr(count, "coords"):
                np.add.at(sums[name], count.coords, count.data.astype(np.float64))
            else:
                sums[name] += count
    return sums

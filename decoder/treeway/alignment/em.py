"""Runs an aligner's expectation maximisation over shards, on several cores."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from treeway.corpus.arrays import Arrays, Doubles, Offsets
from treeway.corpus.parallel import Corpus
from treeway.errors import PluginError, blaming
from treeway.host.aligners import EMAligner, checked_state
from treeway.parallel.workers import parallel_map
from treeway.progress import task


def run_em(
    aligner: EMAligner, corpus: Corpus, shards: Sequence[Offsets], culprit: str, jobs: int | None
) -> Arrays:
    """The final state. Counts are added in the shards' order, so `jobs` cannot change it."""

    def count(numbers: Offsets) -> Mapping[str, Any]:
        with blaming(culprit):
            counts = aligner.count(corpus.take(numbers), state, iteration)
        if not isinstance(counts, Mapping):
            raise PluginError(f"{culprit}: `count` must return named arrays")
        return counts

    with task(f"Training {culprit}", aligner.iterations * len(corpus)) as advance:
        state = checked_state(aligner.start(corpus), "start", culprit)
        for iteration in range(aligner.iterations):
            sums: dict[str, Doubles] = {}
            for counts, shard in zip(parallel_map(count, shards, jobs), shards, strict=True):
                _add(sums, counts.items(), culprit)
                advance(len(shard))
            state = checked_state(aligner.update(state, sums, iteration), "update", culprit)
    return state


def _add(sums: dict[str, Doubles], counts: Iterable[tuple[str, Any]], culprit: str) -> None:
    for name, count in counts:
        if name not in sums:
            sums[name] = np.zeros(np.shape(count))
        if np.shape(count) != sums[name].shape:
            raise PluginError(
                f"{culprit}: the count {name!r} has the shape {sums[name].shape} in one shard "
                f"and {np.shape(count)} in another"
            )
        if hasattr(count, "tocoo"):
            entries = count.tocoo()
            values = entries.data.astype(np.float64)
            np.add.at(sums[name], entries.coords, values)
        else:
            values = np.asarray(count, np.float64)
            sums[name] += values
        if np.isnan(values).any():
            raise PluginError(f"{culprit}: the count {name!r} is not a number")

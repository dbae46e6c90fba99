"""Expectation maximisation: an aligner counts shards on all cores, and their counts are summed."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from treeway.corpus.arrays import Arrays, Offsets
from treeway.corpus.parallel import Corpus
from treeway.corpus.shards import map_shards
from treeway.errors import PluginError, blaming
from treeway.host.aligners import EMAligner
from treeway.host.states import checked_state
from treeway.progress import task

_LEAST_BATCH = 200_000


def run_em(
    aligner: EMAligner, corpus: Corpus, shards: Sequence[Offsets], culprit: str, jobs: int | None
) -> Arrays:
    """The final state. Counts are added in the shards' order, so `jobs` cannot change it."""

    def count(shard: Corpus) -> Mapping[str, Any]:
        with blaming(culprit):
            counts = aligner.count(shard, state, iteration)
        if not isinstance(counts, Mapping):
            raise PluginError(f"{culprit}: `count` must return named arrays")
        return counts

    with task(f"Training {culprit}", aligner.iterations * len(corpus)) as advance:
        state = checked_state(aligner.start(corpus), "start", culprit)
        for iteration in range(aligner.iterations):
            sums = _Sums(culprit, getattr(aligner, "sparse_sums", False))
            for counts, shard in zip(map_shards(count, corpus, shards, jobs), shards, strict=True):
                for name, each in counts.items():
                    sums.add(name, each)
                advance(len(shard))
            state = checked_state(aligner.update(state, sums.all(), iteration), "update", culprit)
    return state


class _Sums:
    """A sparse sum takes in its matrices a batch at a time, since each addition copies it."""

    def __init__(self, culprit: str, keep_sparse: bool) -> None:
        self.culprit, self.keep_sparse = culprit, keep_sparse
        self.sums: dict[str, Any] = {}
        self.waiting: dict[str, list[Any]] = {}

    def add(self, name: str, count: Any) -> None:
        entries, shape = count.tocoo() if hasattr(count, "tocoo") else None, np.shape(count)
        if name not in self.sums:
            if self.keep_sparse and entries is not None and len(shape) == 2:
                self.sums[name], self.waiting[name] = type(entries)(shape).tocsr(), []
            else:
                self.sums[name] = np.zeros(shape)
        if shape != self.sums[name].shape:
            raise PluginError(
                f"{self.culprit}: the count {name!r} has the shape {self.sums[name].shape} in one "
                f"shard and {shape} in another"
            )
        values = np.asarray(count if entries is None else entries.data, np.float64)
        if np.isnan(values).any():
            raise PluginError(f"{self.culprit}: the count {name!r} is not a number")
        if entries is None:
            self.sums[name] += values
        elif name in self.waiting:
            self.waiting[name].append(entries)
            waiting = sum(each.nnz for each in self.waiting[name])
            if waiting > max(self.sums[name].nnz // 4, _LEAST_BATCH):
                self._take_in(name)
        else:
            np.add.at(self.sums[name], entries.coords, values)

    def _take_in(self, name: str) -> None:
        if batch := self.waiting[name]:
            values = np.concatenate([each.data for each in batch], dtype=np.float64)
            places = np.concatenate([each.coords for each in batch], axis=1)
            self.sums[name] += type(batch[0])((values, tuple(places)), batch[0].shape).tocsr()
            batch.clear()

    def all(self) -> dict[str, Any]:
        for name in self.waiting:
            self._take_in(name)
        return self.sums

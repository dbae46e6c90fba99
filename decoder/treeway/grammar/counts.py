"""Counts rules shard by shard, then merges and scores them one range of hashes at a time.

Only one shard, or one range of all shards, is ever in memory. Rules are told apart by 64-bit
hashes: among 50 million, the chance that any two are confused is below 1 in 10,000.
"""

from collections.abc import Sequence
from itertools import product
from math import isqrt
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from treeway.corpus.arrays import Hashes, Indices, Offsets, Ragged
from treeway.grammar.kinds import RuleKind
from treeway.grammar.symbols import RuleBatch
from treeway.parallel.spill import Spill, discard, rows_within, total_size
from treeway.parallel.workers import parallel_map

_ODD = np.uint64(0x9E3779B97F4A7C15)
_SLIVER = 16_000
"""Bytes of a spill that take about as long to find as to sum."""
_LEAST_GROUPS = 4


class Counts(NamedTuple):
    """Rules with their counts. Entry `i` is for row `rows[i]` of `batch`.

    A rule has an entry for each set of links that it was seen with; `variants` tells them apart.
    Sorting and summing move only these numbers, and leave the rules' rows where they are.
    """

    batch: RuleBatch
    rows: Offsets
    source_hashes: Hashes
    target_hashes: Hashes
    variants: Hashes
    seen: Offsets

    @classmethod
    def gather(cls, spills: Sequence[Spill], hashes: range) -> "Counts":
        """The rules of all shards whose source has one of the hashes, summed."""
        batches, columns = zip(*(_read(spill, hashes) for spill in spills), strict=True)
        sources, targets, variants, seen = map(np.concatenate, zip(*columns, strict=True))
        batch, rows = RuleBatch.concatenate(batches), np.arange(len(seen))
        return cls(batch, rows, sources, targets, variants, seen.astype(np.int64)).summed()

    def summed(self) -> "Counts":
        keys = self.source_hashes * _ODD + self.variants
        order = np.argsort(keys)
        firsts = run_starts(keys[order])
        return self.take(order[firsts])._replace(seen=np.add.reduceat(self.seen[order], firsts))

    def with_commonest_links(self) -> "Counts":
        """Each rule once, with the count of all its variants. The lowest hash settles a tie."""
        if np.array_equal(self.variants, self.target_hashes):
            return self
        keys = self.source_hashes * _ODD + self.target_hashes
        order = np.argsort(keys)
        firsts, seen = run_starts(keys[order]), self.seen[order]
        sizes = np.diff(firsts, append=len(order))
        commonest = seen == np.repeat(np.maximum.reduceat(seen, firsts), sizes)
        variants = np.where(commonest, self.variants[order], ~np.uint64(0))
        best = variants == np.repeat(np.minimum.reduceat(variants, firsts), sizes)
        return self.take(order[best & commonest])._replace(seen=np.add.reduceat(seen, firsts))

    def by_source(self) -> "Counts":
        return self.take(np.argsort(self.source_hashes))

    def take(self, entries: Indices) -> "Counts":
        columns: Sequence[NDArray[Any]] = self[1:]
        return Counts(self.batch, *(column[entries] for column in columns))

    def rules(self) -> RuleBatch:
        return RuleBatch(*(side.take(self.rows) for side in self.batch))


def spill_counts(kind: RuleKind, batch: RuleBatch, folder: Path) -> Spill:
    """A shard's distinct rules, sorted by the hash of their source."""
    rows, variants = np.arange(len(batch.sources)), batch.targets.hashes()
    counts = Counts(batch, rows, batch.sources.hashes(), variants, variants, np.ones_like(rows))
    counts = counts.summed().by_source()
    rules = counts.rules()
    identities = kind.identities(rules.targets).hashes()
    return _spilled(counts._replace(target_hashes=identities), rules, folder)


def for_each_range(
    shards: list[Spill], hashes: list[range], folder: Path, jobs: int | None
) -> list[list[Spill]]:
    """The spills that each range must gather. They may be new ones, in place of the shards.

    If each of many ranges read a sliver of each of many shards, the time would grow with the
    square of the corpus. Then groups of shards are first summed, for a band of ranges at a time.
    There are as many groups as a band has ranges, so that this needs no more memory than a range.
    """
    width = isqrt(len(shards))
    if width < _LEAST_GROUPS or total_size(shards) > _SLIVER * len(shards) * len(hashes):
        return [shards] * len(hashes)

    def merge(task: tuple[int, int]) -> Spill:
        first, group = task
        band = hashes[first : first + width]
        counts = Counts.gather(shards[group::width], range(band[0].start, band[-1].stop))
        counts = counts.by_source()
        return _spilled(counts, counts.rules(), folder)

    tasks = product(range(0, len(hashes), width), range(width))
    merged = list(parallel_map(merge, tasks, jobs))
    discard(shards)
    return [merged[n - n % width : n - n % width + width] for n in range(len(hashes))]


def _spilled(counts: Counts, rules: RuleBatch, folder: Path) -> Spill:
    sources, targets = rules
    return Spill.of(
        folder,
        keys=counts.source_hashes,
        target_hashes=counts.target_hashes,
        variants=counts.variants,
        seen=counts.seen.astype(np.int32),
        sources=sources.values,
        source_offsets=sources.offsets,
        targets=targets.values,
        target_offsets=targets.offsets,
    )


def _read(spill: Spill, hashes: range) -> tuple[RuleBatch, list[NDArray[Any]]]:
    columns, sides = spill.read(), []
    rows = rows_within(columns["keys"], hashes)
    for side in ("source", "target"):
        offsets = columns[f"{side}_offsets"][rows.start : rows.stop + 1]
        values = columns[f"{side}s"][offsets[0] : offsets[-1]]
        sides.append(Ragged(values.copy(), offsets - offsets[0]))
    names = ("keys", "target_hashes", "variants", "seen")
    return RuleBatch(*sides), [columns[name][rows].copy() for name in names]


def run_starts(values: Hashes) -> Offsets:
    """Where each run of equal values begins."""
    begins = np.ones(len(values), np.bool_)
    begins[1:] = values[1:] != values[:-1]
    return np.flatnonzero(begins)

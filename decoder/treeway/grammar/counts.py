"""Counts the rules of a shard, and sums the shards' counts for one range of hashes.

Only one shard, or one range of all shards, is ever in memory. Rules are told apart by 64-bit
hashes: among 50 million, the chance that any two are confused is below 1 in 10,000.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from treeway.corpus.arrays import Hashes, Indices, Offsets, Ragged
from treeway.grammar.kinds import RuleKind
from treeway.grammar.symbols import RuleBatch
from treeway.parallel.spill import Spill, rows_within

_ODD = np.uint64(0x9E3779B97F4A7C15)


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
        """One entry for each rule and set of links."""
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

    def spilled(self, rules: RuleBatch, folder: Path) -> Spill:
        """`rules` is what `rules()` gives. The entries must be in the order of `by_source`."""
        sources, targets = rules
        return Spill.of(
            folder,
            keys=self.source_hashes,
            target_hashes=self.target_hashes,
            variants=self.variants,
            seen=self.seen.astype(np.int32),
            sources=sources.values,
            source_offsets=sources.offsets,
            targets=targets.values,
            target_offsets=targets.offsets,
        )


def spill_counts(kind: RuleKind, batch: RuleBatch, folder: Path) -> Spill:
    """A shard's distinct rules, sorted by the hash of their source."""
    rows, variants = np.arange(len(batch.sources)), batch.targets.hashes()
    counts = Counts(batch, rows, batch.sources.hashes(), variants, variants, np.ones_like(rows))
    counts = counts.summed().by_source()
    rules = counts.rules()
    identities = kind.identities(rules.targets).hashes()
    return counts._replace(target_hashes=identities).spilled(rules, folder)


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

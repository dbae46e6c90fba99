"""Reads a rule table of format version 1: a file for each array of an `ArrayTable`.

A large table is not checked when it is opened. Each of its rules is checked when it is read.
"""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from treeway.corpus.arrays import Arrays, Floats, Hashes, Ids, Offsets, Ragged
from treeway.errors import TreewayError
from treeway.grammar.kinds import RuleKind
from treeway.grammar.symbols import RuleBatch, Symbols
from treeway.grammar.table import SCORES, ArrayTable, Found, Limits
from treeway.model.table_files import checked_limits, complaint_about
from treeway.parallel.budget import drop_pages

SMALL_TABLE = 1 << 21
"""A table with up to so many bytes of checksums (four a rule) is checked whole when opened."""
CHECKED_BY_RULE = ("sources", "source_offsets", "targets", "target_offsets", "scores", "seals")
"""The arrays of a larger table that are checked only as far as they are read."""
_TYPES = {
    "hashes": np.uint64,
    "sources": np.int32,
    "source_offsets": np.int64,
    "rule_offsets": np.int64,
    "targets": np.int32,
    "target_offsets": np.int64,
    "scores": np.float32,
    "seals": np.uint32,  # The rules' checksums.
}
_ODD = np.uint64(0x9E3779B97F4A7C15)


def checked_when_read(folder: Path) -> set[Path]:
    return {folder / f"{name}.npy" for name in CHECKED_BY_RULE if is_large(folder)}


def is_large(folder: Path) -> bool:
    checksums = folder / "seals.npy"
    return checksums.is_file() and checksums.stat().st_size > SMALL_TABLE


def table_of(arrays: Arrays, kind: RuleKind, symbols: Symbols, folder: Path) -> ArrayTable:
    """Raises `ValueError` if the arrays are not a table."""
    if any(arrays[name].dtype != dtype for name, dtype in {**_TYPES, "limits": np.int32}.items()):
        raise ValueError
    sources = Ragged(arrays["sources"], arrays["source_offsets"])
    targets = Ragged(arrays["targets"], arrays["target_offsets"])
    rules = arrays["hashes"], sources, arrays["rule_offsets"], targets, arrays["scores"]
    table = ArrayTable(kind, symbols, *rules)
    if is_large(folder):
        limits, complaint = checked_limits(arrays["limits"]), complaint_about(folder)
        table = ChecksummedTable(kind, symbols, *rules, arrays["seals"], limits, complaint)
    if not table.is_sound():
        raise ValueError
    return table


def rule_checksums(source_hashes: Hashes, targets: Ragged, scores: Floats) -> NDArray[np.uint32]:
    numbers = Ragged(scores.view(np.int32).ravel(), np.arange(len(scores) + 1) * len(SCORES))
    mixed = (source_hashes * _ODD + targets.hashes()) * _ODD + numbers.hashes()
    return (mixed >> np.uint64(32)).astype(np.uint32)


@dataclass(frozen=True, eq=False)
class ChecksummedTable(ArrayTable):
    """`hashes` and `rule_offsets`, which say what the table lacks, must be checked elsewhere."""

    checksums: NDArray[np.uint32]
    stored_limits: Limits
    complaint: str

    def is_sound(self) -> bool:
        """As far as the shapes of the arrays tell."""
        sources, rules = self.hashes.size, self.checksums.size
        return bool(
            self.hashes.ndim == self.sources.values.ndim == self.targets.values.ndim == 1
            and self.sources.offsets.shape == self.rule_offsets.shape == (sources + 1,)
            and self.sources.offsets[-1] == len(self.sources.values)
            and self.targets.offsets.shape == (rules + 1,)
            and self.targets.offsets[-1] == len(self.targets.values)
            and (self.checksums.shape, self.scores.shape) == ((rules,), (rules, len(SCORES)))
        )

    @cached_property
    def limits(self) -> Limits:
        return self.stored_limits

    def find(self, sources: Ragged, most: Ids) -> Found:
        try:
            return super().find(sources, most)
        except ValueError:
            raise TreewayError(self.complaint) from None

    def rows(self, ids: Offsets) -> tuple[RuleBatch, Floats]:
        drop_pages()
        try:
            batch, scores = super().rows(ids)
            if ids.min(initial=0) >= 0 and self._are_whole(ids, batch, scores):
                return batch, scores
        except (ValueError, IndexError, MemoryError):  # From offsets that point anywhere.
            pass
        raise TreewayError(self.complaint)

    def _are_whole(self, ids: Offsets, batch: RuleBatch, scores: Floats) -> bool:
        hashes = self.hashes[np.searchsorted(self.rule_offsets, ids, "right") - 1]
        (sources, targets), each = batch, np.arange(len(ids) + 1)
        read = ArrayTable(self.kind, self.symbols, hashes, sources, each, targets, scores)
        return read.has_sound_rows() and np.array_equal(
            rule_checksums(hashes, targets, scores), self.checksums[ids]
        )

"""A rule table as a folder of arrays: written piece by piece, and mapped when it is read.

A large table is not checked when it is opened. Each of its rules is checked when it is read.
"""

from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from treeway.corpus.arrays import Arrays, Floats, Hashes, Ids, Indices, Offsets, Ragged
from treeway.errors import TreewayError
from treeway.grammar.kinds import RuleKind
from treeway.grammar.rules import MAX_PHRASE_WORDS
from treeway.grammar.symbols import RuleBatch, Symbols
from treeway.grammar.table import SCORES, RuleTable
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


def write_table(pieces: Iterable[RuleTable], folder: Path) -> None:
    """The pieces hold rising ranges of hashes."""
    folder.mkdir(parents=True)
    limits = np.full(4, -1, np.int32)
    with ExitStack() as stack:
        columns = {
            name: _Column(stack.enter_context((folder / f"{name}.npy").open("wb")), name)
            for name in _TYPES
        }
        for piece in pieces:
            hashes = np.repeat(piece.hashes, np.diff(piece.rule_offsets))
            arrays: tuple[NDArray[Any], ...] = (
                *(piece.hashes, piece.sources.values, piece.sources.offsets, piece.rule_offsets),
                *(piece.targets.values, piece.targets.offsets, piece.scores),
                rule_checksums(hashes, piece.targets, piece.scores),
            )
            for column, array in zip(columns.values(), arrays, strict=True):
                column.append(array)
            limits = np.maximum(limits, limits_of(piece))
    np.save(folder / "limits.npy", limits)


def is_large(folder: Path) -> bool:
    checksums = folder / "seals.npy"
    return checksums.is_file() and checksums.stat().st_size > SMALL_TABLE


def table_of(arrays: Arrays, kind: RuleKind, symbols: Symbols, folder: Path) -> RuleTable:
    """Raises `ValueError` if the arrays are not a table."""
    if any(arrays[name].dtype != dtype for name, dtype in {**_TYPES, "limits": np.int32}.items()):
        raise ValueError
    sources = Ragged(arrays["sources"], arrays["source_offsets"])
    targets = Ragged(arrays["targets"], arrays["target_offsets"])
    rules = arrays["hashes"], sources, arrays["rule_offsets"], targets, arrays["scores"]
    table = RuleTable(kind, symbols, *rules)
    if is_large(folder):
        complaint = f"{folder} is damaged; copy or train the model again"
        table = ChecksummedTable(
            kind, symbols, *rules, arrays["seals"], arrays["limits"], complaint
        )
    if not table.is_sound():
        raise ValueError
    return table


class _Column:
    """An .npy file that grows. numpy leaves room in a header for that."""

    def __init__(self, file: BinaryIO, name: str) -> None:
        self.file, self.dtype, self.rows = file, np.dtype(_TYPES[name]), 0
        self.width = (len(SCORES),) if name == "scores" else ()
        self.holds_offsets, self.last_offset = name.endswith("offsets"), 0
        self._write_header()
        if self.holds_offsets:
            self._write(np.zeros(1))

    def append(self, array: NDArray[Any]) -> None:
        if self.holds_offsets:
            array, self.last_offset = array[1:] + self.last_offset, array[-1] + self.last_offset
        self._write(array)

    def _write(self, array: NDArray[Any]) -> None:
        self.file.write(np.ascontiguousarray(array, self.dtype).data)
        self.rows += len(array)
        self._write_header()

    def _write_header(self) -> None:
        self.file.seek(0)
        shape = (self.rows, *self.width)
        header = {"descr": self.dtype.str, "fortran_order": False, "shape": shape}
        np.lib.format.write_array_header_1_0(self.file, header)
        self.file.seek(0, 2)


def rule_checksums(source_hashes: Hashes, targets: Ragged, scores: Floats) -> NDArray[np.uint32]:
    """A checksum for each rule. Stored tables hold it, so it never changes."""
    numbers = Ragged(scores.view(np.int32).ravel(), np.arange(len(scores) + 1) * len(SCORES))
    mixed = (source_hashes * _ODD + targets.hashes()) * _ODD + numbers.hashes()
    return (mixed >> np.uint64(32)).astype(np.uint32)


def limits_of(table: RuleTable) -> Ids:
    """`max_size` and `tree_limits`, which would else take a pass over all the sources."""
    symbols, sites, in_sequences = table.tree_limits if table.kind is RuleKind.TREE else (0, 0, 0)
    size = 0 if table.kind is RuleKind.TREE else table.max_size
    return np.array([size, symbols, sites, -1 if in_sequences is None else in_sequences], np.int32)


@dataclass(frozen=True, eq=False)
class ChecksummedTable(RuleTable):
    """`hashes` and `rule_offsets`, which say what the table lacks, must be checked elsewhere."""

    checksums: NDArray[np.uint32]
    limits: Ids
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
            and self.limits.shape == (4,)
            and -1 <= self.limits.min() <= self.limits.max() <= MAX_PHRASE_WORDS
        )

    @cached_property
    def max_size(self) -> int:
        return max(int(self.limits[0]), 1)

    @cached_property
    def tree_limits(self) -> tuple[int, int, int | None]:
        _, symbols, sites, in_sequences = self.limits.tolist()
        return symbols, sites, None if in_sequences < 0 else in_sequences

    def find(self, sources: Ragged, limits: Indices | int) -> tuple[Offsets, Offsets]:
        try:
            ids, found = super().find(sources, limits)
        except ValueError:
            raise TreewayError(self.complaint) from None
        if len(ids) and not 0 <= ids.min() <= ids.max() < len(self):
            raise TreewayError(self.complaint)
        return ids, found

    def rows(self, ids: Offsets) -> tuple[RuleBatch, Floats]:
        drop_pages()
        try:
            batch, scores = super().rows(ids)
            if self._are_whole(ids[ids < len(self)], batch, scores):
                return batch, scores
        except (ValueError, IndexError, MemoryError):  # From offsets that point anywhere.
            pass
        raise TreewayError(self.complaint)

    def _are_whole(self, ids: Offsets, batch: RuleBatch, scores: Floats) -> bool:
        size = len(ids)
        sources, targets = (
            Ragged(s.values[: s.offsets[size]], s.offsets[: size + 1]) for s in batch
        )
        hashes = self.hashes[np.searchsorted(self.rule_offsets, ids, "right") - 1]
        each = np.arange(size + 1)
        read = RuleTable(self.kind, self.symbols, hashes, sources, each, targets, scores[:size])
        return read.has_sound_rows() and np.array_equal(
            rule_checksums(hashes, targets, read.scores), self.checksums[ids]
        )

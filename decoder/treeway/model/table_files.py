"""A rule table as a folder of arrays: written piece by piece, and mapped when it is read."""

from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from treeway.corpus.arrays import Arrays, Ragged
from treeway.grammar.checksummed_table import SealedTable, limits_of, seals_of
from treeway.grammar.kinds import RuleKind
from treeway.grammar.symbols import Symbols
from treeway.grammar.table import SCORES, RuleTable

SMALL_TABLE = 1 << 21
"""A table whose seals take up to so many bytes (four a rule) is checked whole when it is opened."""
SEALED = ("sources", "source_offsets", "targets", "target_offsets", "scores", "seals")
"""The arrays of a larger table that are checked only as far as they are read."""
_TYPES = {
    "hashes": np.uint64,
    "sources": np.int32,
    "source_offsets": np.int64,
    "rule_offsets": np.int64,
    "targets": np.int32,
    "target_offsets": np.int64,
    "scores": np.float32,
    "seals": np.uint32,
}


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
                seals_of(hashes, piece.targets, piece.scores),
            )
            for column, array in zip(columns.values(), arrays, strict=True):
                column.append(array)
            limits = np.maximum(limits, limits_of(piece))
    np.save(folder / "limits.npy", limits)


def is_large(folder: Path) -> bool:
    seals = folder / "seals.npy"
    return seals.is_file() and seals.stat().st_size > SMALL_TABLE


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
        table = SealedTable(kind, symbols, *rules, arrays["seals"], arrays["limits"], complaint)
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

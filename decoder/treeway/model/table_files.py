"""A rule table as files: written piece by piece, and mapped when it is read.

`grammar/packing.pxi` gives the layout of `records.npy` and `index.npy`.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np

from treeway.corpus.arrays import Arrays, Floats, Ids, Indices, Ragged
from treeway.grammar.kernels import Records, Soundness, index_of, pack
from treeway.grammar.kinds import RuleKind
from treeway.grammar.rules import MAX_PHRASE_WORDS
from treeway.grammar.symbols import RuleBatch, Symbols
from treeway.grammar.table import ArrayTable, Found, Limits, RuleTable
from treeway.parallel.budget import drop_pages

_BUCKETS_A_CHUNK = 1_000


def write_table(pieces: Iterable[ArrayTable], folder: Path) -> None:
    """The pieces hold rising ranges of hashes."""
    folder.mkdir(parents=True)
    size, sources, rules, limits = 0, 0, 0, np.full(len(Limits._fields), -1)
    with (folder / "records.npy").open("wb") as file:
        _write_header(file, size)
        for piece in pieces:
            size += file.write(pack(piece))
            sources, rules = sources + len(piece.hashes), rules + len(piece)
            limits = np.maximum(limits, piece.limits)
        _write_header(file, size)
    records = np.load(folder / "records.npy", mmap_mode="r")
    np.save(folder / "index.npy", index_of(records, sources))
    np.save(folder / "sizes.npy", np.array([rules, *limits], np.int64))


def _write_header(file: BinaryIO, size: int) -> None:
    """numpy leaves room in a header for its array to grow."""
    file.seek(0)
    header = {"descr": "|u1", "fortran_order": False, "shape": (size,)}
    np.lib.format.write_array_header_1_0(file, header)


def table_of(arrays: Arrays, kind: RuleKind, symbols: Symbols, folder: Path) -> RuleTable:
    """Raises `ValueError` if the arrays are not a table. Its rules are checked as they are read."""
    soundness, sizes = Soundness(kind, symbols), arrays["sizes"]
    limits = checked_limits(sizes[1:])
    if sizes[0] < 0:
        raise ValueError
    records = Records(arrays["records"], arrays["index"], soundness, complaint_about(folder))
    return PackedTable(kind, symbols, records, int(sizes[0]), limits)


def checked_limits(stored: Indices) -> Limits:
    if stored.shape != (len(Limits._fields),) or stored.dtype.kind != "i":
        raise ValueError
    if not -1 <= stored.min() <= stored.max() <= MAX_PHRASE_WORDS:
        raise ValueError
    return Limits(*stored.tolist())


def complaint_about(folder: Path) -> str:
    return f"{folder} is damaged; copy or train the model again"


@dataclass(frozen=True, eq=False)
class PackedTable(RuleTable):
    records: Records
    size: int
    stored_limits: Limits

    def __len__(self) -> int:
        return self.size

    @property
    def limits(self) -> Limits:
        return self.stored_limits

    def find(self, sources: Ragged, most: Ids) -> Found:
        drop_pages()
        return Found(*self.records.find(sources, most))

    def chunks(self) -> Iterator[tuple[RuleBatch, Floats]]:
        for start in range(0, self.records.buckets, _BUCKETS_A_CHUNK):
            drop_pages()
            sources, columns = self.records.unpack(start, start + _BUCKETS_A_CHUNK)
            found = Found(*columns)
            yield RuleBatch(sources.take(found.sources), found.targets), found.scores

"""Writes and maps KenLM's binary format "probing".

After a header come the vocabulary, an array of unigrams, a table for each higher order, and the
words' spellings. The vocabulary and the tables are hash tables with linear probing, in which the
key 0 marks an empty bucket.

KenLM does not document this layout. A test has it read such a file, and score as from ARPA.
"""

import struct
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from treeway.corpus.arrays import Floats
from treeway.lm.backoff_model import BackoffModel, Ngrams, ngram_keys
from treeway.parallel.spill import Spill, discard, equal_ranges, gather, total_size
from treeway.parallel.workers import parallel_map, parts_for

_LOAD = np.float32(1.5)
"""Buckets for each entry."""
_SIGNATURE = b"mmap lm http://kheafield.com/code format version 5\n"
_OPENING = struct.pack("=56s3f3IQ", _SIGNATURE, 0, 1, -0.5, 1, 2**32 - 1, 0, 1)
"""KenLM compares these numbers with its own, and so refuses a file in another byte order."""
_PARAMETERS = struct.Struct("=B3xfI?3xI")
"""The order, the load, the type (0 is probing), whether the spellings follow, and a version."""
_WORD = np.dtype([("key", "u8"), ("id", "u4")])
_UNIGRAM = np.dtype(("f4", 2))
_MIDDLE = np.dtype([("key", "u8"), ("probability", "f4"), ("backoff", "f4")])
_HIGHEST = np.dtype([("key", "u8"), ("probability", "f4")])

Entries = NDArray[Any]


def write_probing(model: BackoffModel, path: Path, jobs: int | None = 1) -> None:
    counts, spellings = model.counts, [word.encode() for word in model.words]
    with path.open("w+b") as file:
        file.write(_OPENING + _PARAMETERS.pack(len(counts), _LOAD, 0, True, 0))
        file.write(struct.pack(f"={len(counts)}Q4x2I", *counts, 0, counts[0]))
        words = [(_murmur(word), number) for number, word in enumerate(spellings) if number]
        buckets = _buckets(counts[0])
        _write_table(file, [_in_order(np.array(words, _WORD), buckets)], buckets, _WORD)
        unigrams = Ngrams(**model.orders[0][0].read())
        file.write(np.column_stack([_signed(unigrams), unigrams.backoffs]).tobytes() + bytes(8))
        for order, parts in enumerate(model.orders[1:], 2):
            dtype = _MIDDLE if order < len(counts) else _HIGHEST
            _write_order(file, parts, _buckets(counts[order - 1]), dtype, jobs)
        file.writelines(word + b"\0" for word in spellings)


@dataclass(frozen=True, eq=False)
class Tables:
    """A probing model as arrays, for kernels that cannot call KenLM."""

    unigrams: Entries
    """A probability and a back-off weight for each word id."""
    ngrams: list[Entries]
    """The hash table of each order, from the second on."""
    spellings: NDArray[np.uint8]

    @cached_property
    def word_ids(self) -> dict[bytes, int]:
        words = self.spellings.tobytes().split(b"\0")[:-1]
        return dict(zip(words, range(len(self.unigrams)), strict=False))


def map_tables(path: Path) -> Tables | None:
    return tables_in(np.asarray(np.memmap(path, mode="r")))


def tables_in(content: NDArray[np.uint8]) -> Tables | None:
    """None for KenLM's other binary formats, of which only the header is checked.

    Raises `ValueError` unless what KenLM assumes holds: word ids are in range, and each table has
    an empty bucket.
    """
    if content[: len(_OPENING)].tobytes() != _OPENING:
        return None  # KenLM refuses it, and says why.
    try:
        order, load, kind, spelt, _ = _PARAMETERS.unpack_from(content.data, len(_OPENING))
        at, sizes = len(_OPENING) + _PARAMETERS.size, struct.Struct(f"={order}Q4x2I")
        *counts, _, _ = sizes.unpack_from(content.data, at)
        if order < 2 or not counts[0] or not 1 <= load < 1e6:
            raise ValueError
        if kind != 0:
            return None
        lengths = [_buckets(count, np.float32(load)) for count in counts]
        lengths.insert(1, counts[0] + 1)
        at, tables = at + sizes.size, []
        layouts = [_WORD, _UNIGRAM, *[_MIDDLE] * (order - 2), _HIGHEST]
        for length, dtype in zip(lengths, layouts, strict=True):
            tables.append(np.frombuffer(content, dtype, length, at))
            at += tables[-1].nbytes
    except (struct.error, OverflowError):  # The file is shorter than it says.
        raise ValueError from None
    words, unigrams, *ngrams = tables
    if words["id"].max() > counts[0] or any(0 not in iter(t["key"]) for t in (words, *ngrams)):
        raise ValueError
    return Tables(unigrams, ngrams, content[at:]) if spelt else None


def _write_order(
    file: BinaryIO, parts: list[Spill], buckets: int, dtype: np.dtype[Any], jobs: int | None
) -> None:
    def spill(part: Spill) -> Spill:
        ngrams = Ngrams(**part.read())
        keys, weights = ngram_keys(ngrams.words), (_signed(ngrams), ngrams.backoffs)
        columns: dict[str, Any] = dict(zip(dtype.names or (), (keys, *weights), strict=False))
        return Spill.sorted(part.path.parent, keys % np.uint64(buckets), **columns)

    def entries(wanted: range) -> Entries:
        columns = gather(spills, wanted)
        found = np.empty(len(columns.pop("keys")), dtype)
        for name, column in columns.items():
            found[name] = column
        return _in_order(found, buckets)

    spills = list(parallel_map(spill, parts, jobs))
    stretches = equal_ranges(parts_for(6 * total_size(spills), jobs), buckets)
    _write_table(file, parallel_map(entries, stretches, jobs), buckets, dtype)
    discard(spills)


def _write_table(
    file: BinaryIO, stretches: Iterable[Entries], buckets: int, dtype: np.dtype[Any]
) -> None:
    """Entries come in the order of their home buckets, so each takes its own or the next free."""
    start, written, overflow = file.tell(), 0, [np.zeros(0, dtype)]
    for entries in stretches:
        steps = np.arange(len(entries))
        homes = (entries["key"] % np.uint64(buckets)).astype(np.int64)
        places = steps + np.maximum.accumulate(np.maximum(homes - steps, written))
        fit = np.searchsorted(places, buckets)
        overflow.append(entries[fit:].copy())
        if fit:
            stretch = np.zeros(places[fit - 1] + 1 - written, dtype)
            stretch[places[:fit] - written] = entries[:fit]
            file.write(stretch.tobytes())
            written += len(stretch)
    file.write(bytes((buckets - written) * dtype.itemsize))
    file.seek(start)
    for entry in np.concatenate(overflow):  # Probing goes on at the start of the table.
        while any(file.read(dtype.itemsize)):
            pass
        file.seek(-dtype.itemsize, 1)
        file.write(entry.tobytes())
    file.seek(0, 2)


def _in_order(entries: Entries, buckets: int) -> Entries:
    """By home bucket and then by key, so that the file does not depend on the parts."""
    by_key = np.argsort(entries["key"])
    homes = entries["key"][by_key] % np.uint64(buckets)
    # One sort of numbers, which is several times faster than a stable sort of indices.
    size = np.uint64(len(entries))
    places = np.sort((homes - homes.min(initial=buckets)) * size + np.arange(size, dtype=np.uint64))
    return np.asarray(entries.take(by_key[places % size]))


def _buckets(entries: int, load: np.float32 = _LOAD) -> int:
    return max(entries + 1, int(load * np.float32(entries)))


def _signed(ngrams: Ngrams) -> Floats:
    """No logarithm is above 0, so KenLM uses its sign to say that the n-gram is no suffix."""
    return np.copysign(ngrams.probabilities, np.where(ngrams.is_suffix, 1, -1).astype(np.float32))


def _murmur(data: bytes) -> int:
    """Austin Appleby's MurmurHash64A with the seed 0."""
    odd, size = 0xC6A4A7935BD1E995, 2**64
    mixed, whole = len(data) * odd % size, len(data) // 8 * 8
    for (block,) in struct.iter_unpack("=Q", data[:whole]):
        block = block * odd % size
        mixed = (mixed ^ (block ^ block >> 47) * odd) * odd % size
    if whole < len(data):
        mixed = (mixed ^ int.from_bytes(data[whole:], "little")) * odd % size
    mixed = (mixed ^ mixed >> 47) * odd % size
    return int(mixed ^ mixed >> 47)

"""The word links of a corpus, as flat arrays, which are mapped from disk if they are large."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Self, overload

import numpy as np

from treeway.corpus.arrays import (
    GrowingRows,
    Ids,
    Indices,
    Mask,
    Offsets,
    Ragged,
    offsets_of,
    row_numbers,
    runs,
)
from treeway.corpus.parallel import Corpus
from treeway.parallel import mapped

Link = tuple[int, int]


@dataclass(frozen=True, eq=False)
class Links:
    """The word links or node links of a corpus: a list of (source, target) for each pair.

    Pair `i` has the links `offsets[i]` up to `offsets[i + 1]`.

    Link `k` joins the positions `source[k]` and `target[k]` of its pair, counted from 0.
    Indexing and iterating give one list of `(source, target)` tuples a pair; a slice is `Links`.
    """

    source: Ids
    target: Ids
    offsets: Offsets

    @classmethod
    def from_lists(cls, pairs: Iterable[Iterable[Link]]) -> Self:
        """Links from a list for each pair. They are sorted, and a repeated link counts once."""
        source, target = GrowingRows(), mapped.GrowingArray()
        for links in pairs:
            distinct = sorted({(i, j) for i, j in links})
            source.add([i for i, _ in distinct])
            target.extend([j for _, j in distinct])
        rows = source.finished()
        return cls(rows.values, target.finished(), rows.offsets)

    @classmethod
    def concatenate(cls, parts: Iterable["Links"]) -> Self:
        """The parts, one after another. Only one of them need exist at a time."""
        source, target = GrowingRows(), mapped.GrowingArray()
        for part in parts:
            source.extend(Ragged(part.source, part.offsets))
            for piece in mapped.pieces(part.target):
                target.extend(piece)
        rows = source.finished()
        return cls(rows.values, target.finished(), rows.offsets)

    def __len__(self) -> int:
        return len(self.offsets) - 1

    @overload
    def __getitem__(self, number: int) -> list[Link]: ...
    @overload
    def __getitem__(self, number: slice) -> "Links": ...
    def __getitem__(self, number: int | slice) -> "list[Link] | Links":
        if isinstance(number, slice):
            return self.take(np.arange(len(self))[number])
        number = range(len(self))[number]
        links = slice(self.offsets[number], self.offsets[number + 1])
        return list(zip(self.source[links].tolist(), self.target[links].tolist(), strict=True))

    def __iter__(self) -> Iterator[list[Link]]:
        return (part[number] for _, part in self._parts() for number in range(len(part)))

    def _parts(self) -> Iterator[tuple[int, "Links"]]:
        """Runs of pairs that fit into memory, each after the number of its first pair."""
        if len(self.source) <= mapped.AT_ONCE:
            return iter([(0, self)])
        return ((run[0], self.take(np.arange(*run))) for run in runs(self.offsets))

    def take(self, numbers: Indices) -> "Links":
        """A copy of the links of the given pairs, in that order."""
        source, target = (
            Ragged(np.ascontiguousarray(side, np.int32), self.offsets).take(numbers)
            for side in (self.source, self.target)
        )
        return Links(source.values, target.values, source.offsets)

    def spread(self, numbers: Indices, size: int) -> "Links":
        """These links as those of the given pairs, in rising order, among `size` pairs."""
        lengths = np.zeros(size, np.int64)
        lengths[numbers] = np.diff(self.offsets)
        return Links(self.source, self.target, offsets_of(lengths))

    def where(self, keep: Mask) -> "Links":
        """The same pairs with only the links that `keep` marks."""
        return Links(self.source[keep], self.target[keep], offsets_of(keep)[self.offsets])

    def tokens(self, corpus: Corpus) -> tuple[Offsets, Offsets]:
        """Each link's two ends as indices into `corpus.source.ids` and `corpus.target.ids`."""
        pairs = row_numbers(self.offsets)
        return (
            corpus.source.offsets[pairs] + self.source,
            corpus.target.offsets[pairs] + self.target,
        )

    def first_out_of_range(self, corpus: Corpus) -> tuple[int, Link] | None:
        """The first link that points outside its pair, after that pair's number."""
        source_lengths, target_lengths = corpus.source.lengths, corpus.target.lengths
        for first, part in self._parts():
            pairs = first + row_numbers(part.offsets)
            outside = (part.source < 0) | (part.source >= source_lengths[pairs])
            outside |= (part.target < 0) | (part.target >= target_lengths[pairs])
            if outside.any():
                link = outside.argmax()
                return int(pairs[link]), (int(part.source[link]), int(part.target[link]))
        return None


def swapped(links: Links) -> Links:
    """With the target first."""
    return Links(links.target, links.source, links.offsets)

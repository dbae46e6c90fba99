"""The word links of a corpus, as flat arrays."""

from array import array
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Self, overload

import numpy as np

from treeway.corpus.arrays import Ids, Indices, Mask, Offsets, Ragged, offsets_of, row_numbers
from treeway.corpus.parallel import Corpus

Link = tuple[int, int]


@dataclass(frozen=True, eq=False)
class Links:
    """Pair `i` has the links `offsets[i]` up to `offsets[i + 1]`.

    Link `k` joins the positions `source[k]` and `target[k]` of its pair, counted from 0.
    Indexing and iterating give one list of `(source, target)` tuples a pair; a slice is `Links`.
    """

    source: Ids
    target: Ids
    offsets: Offsets

    @classmethod
    def from_lists(cls, pairs: Iterable[Iterable[Link]]) -> Self:
        """Each pair's links are sorted, and a repeated link counts once."""
        source, target, lengths = array("i"), array("i"), []
        for links in pairs:
            distinct = sorted({(i, j) for i, j in links})
            source.extend(i for i, _ in distinct)
            target.extend(j for _, j in distinct)
            lengths.append(len(distinct))
        return cls(np.array(source, np.int32), np.array(target, np.int32), offsets_of(lengths))

    @classmethod
    def concatenate(cls, parts: Sequence["Links"]) -> Self:
        return cls(
            np.concatenate([part.source for part in parts]),
            np.concatenate([part.target for part in parts]),
            offsets_of(np.concatenate([np.diff(part.offsets) for part in parts])),
        )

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
        return (self[number] for number in range(len(self)))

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
        pairs = row_numbers(self.offsets)
        outside = (self.source < 0) | (self.source >= corpus.source.lengths[pairs])
        outside |= (self.target < 0) | (self.target >= corpus.target.lengths[pairs])
        if not outside.any():
            return None
        link = outside.argmax()
        return int(pairs[link]), (int(self.source[link]), int(self.target[link]))

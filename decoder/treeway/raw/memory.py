"""A translation memory: the lines that training saw with one translation, by their hash."""

from collections.abc import Iterable
from dataclasses import dataclass
from hashlib import blake2b
from typing import Self

import numpy as np
from numpy.typing import NDArray

from treeway.corpus.arrays import Offsets, offsets_of


@dataclass(frozen=True, eq=False)
class Memory:
    """The translation of `keys[i]` is `letters[offsets[i]:offsets[i + 1]]`, in UTF-8."""

    keys: NDArray[np.uint64]
    offsets: Offsets
    letters: NDArray[np.uint8]

    def __post_init__(self) -> None:
        types = [array.dtype.name for array in (self.keys, self.offsets, self.letters)]
        shapes = (self.keys.ndim, self.offsets.shape, self.letters.ndim)
        if types != ["uint64", "int64", "uint8"] or shapes != (1, (self.keys.size + 1,), 1):
            raise ValueError("the arrays do not fit together")

    @classmethod
    def of(cls, pairs: Iterable[tuple[str, str]]) -> Self:
        """An empty translation is none."""
        found: dict[int, bytes | None] = {}
        for source, target in pairs:
            if source and target:
                key, letters = _key(source), target.encode(errors="surrogatepass")
                found[key] = letters if found.get(key, letters) == letters else None
        kept = {key: letters for key, letters in sorted(found.items()) if letters}
        offsets = offsets_of(list(map(len, kept.values())))
        joined = np.frombuffer(b"".join(kept.values()), np.uint8)
        return cls(np.fromiter(kept, np.uint64, len(kept)), offsets, joined)

    def recall(self, line: str) -> str | None:
        at = int(np.searchsorted(self.keys, key := np.uint64(_key(line))))
        if at == len(self.keys) or self.keys[at] != key:
            return None
        letters = self.letters[self.offsets[at] : self.offsets[at + 1]]
        return letters.tobytes().decode(errors="replace")


def _key(line: str) -> int:
    words = " ".join(filter(None, line.replace("\t", " ").split(" ")))
    return int.from_bytes(blake2b(words.encode(errors="surrogatepass"), digest_size=8).digest())

"""A text as an aligner sees it: with case folded, or with words cut to their first letters."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, Self

import numpy as np

from treeway import Text
from treeway_plugins.aligners.arrays import Floats, Ids, Offsets


@dataclass(frozen=True, eq=False)
class Words:
    """Sentence `n` is `ids[offsets[n]:offsets[n + 1]]`, and `forms[id]` is a word's spelling.

    Forms are numbered in the order of the text's vocabulary, so those of the training corpus
    keep their ids in new text.
    """

    ids: Ids
    offsets: Offsets
    forms: list[str]

    @classmethod
    def of(cls, text: Text, fold_case: bool, prefix: int | None = None) -> Self:
        forms, ids = _forms(text.vocabulary, len(text.vocabulary), fold_case, prefix)
        return cls(ids[text.ids], text.offsets, forms)

    @cached_property
    def lengths(self) -> Offsets:
        return np.diff(self.offsets)

    @cached_property
    def sentences(self) -> Offsets:
        """The number of each token's sentence."""
        return np.repeat(np.arange(len(self.lengths)), self.lengths)

    @cached_property
    def positions(self) -> Offsets:
        """Each token's position in its sentence."""
        return np.arange(len(self.ids)) - self.offsets[self.sentences]

    @cached_property
    def shares(self) -> Floats:
        """How much of its sentence lies before the middle of each token."""
        return ((self.positions + 0.5) / self.lengths[self.sentences]).astype(np.float32)


# Every shard of a corpus has the same vocabulary. Its size is in the key because it may grow.
@lru_cache(maxsize=16)
def _forms(
    vocabulary: Any, size: int, fold_case: bool, prefix: int | None
) -> tuple[list[str], Ids]:
    numbers: dict[str, int] = {}
    forms = ((word.casefold() if fold_case else word)[:prefix] for word in vocabulary)
    ids = np.fromiter((numbers.setdefault(form, len(numbers)) for form in forms), np.int32, size)
    return list(numbers), ids

"""An estimated language model, which waits on disk until it is written in some format."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from treeway.corpus.arrays import Floats, Hashes, Ids, Mask
from treeway.lm.kneser_ney import Discounts
from treeway.parallel.spill import Spill

NO_CONTEXT = np.float32(-0.0)
"""The back-off weight of an n-gram that no longer one begins with. KenLM reads the sign."""


class Ngrams(NamedTuple):
    """N-grams of one order, with a row of word ids each. The weights are in log10."""

    words: Ids
    probabilities: Floats
    backoffs: Floats
    is_suffix: Mask
    """Whether a longer n-gram ends in it."""


@dataclass(frozen=True, eq=False)
class BackoffModel:
    """`orders[n - 1]` holds the n-grams, as spills of `Ngrams`; `words` spells their ids."""

    words: list[str]
    orders: list[list[Spill]]
    discounts: list[Discounts]

    @property
    def counts(self) -> list[int]:
        return [sum(part.layout["words"][1][0] for part in parts) for parts in self.orders]


def ngram_keys(words: Ids) -> Hashes:
    """The 64 bits by which KenLM knows each n-gram: its words, mixed in from the last."""
    keys = words[:, -1].astype(np.uint64)
    for column in words.T[-2::-1]:
        keys *= np.uint64(8978948897894561157)
        keys ^= (column + 1).astype(np.uint64) * np.uint64(17894857484156487943)
    return keys

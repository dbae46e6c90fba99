"""The best derivations of a forest as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np

from treeway.corpus.arrays import Doubles, Floats, Ids, Mask, Ragged, offsets_of, row_numbers
from treeway.corpus.links import Link
from treeway.search.translation import Translation

if TYPE_CHECKING:
    from treeway.search.kernels import Forest


class Trace(NamedTuple):
    """The edges of one derivation, children first."""

    rules: Sequence[int]
    joins: Sequence[int]
    positions: Sequence[list[int]]
    """Where the words that each edge writes stand in the translation."""
    values: Floats


@dataclass(frozen=True, eq=False)
class Derivations:
    """A row for each translation: its word ids, its score and its feature values."""

    words: Ragged
    affiliations: Ids
    """For each of `words.values`, the source word that it translates or comes with, or -1."""
    scores: Doubles
    values: Floats
    traces: Sequence[Trace]
    agreement: Doubles | None = None
    """Each one's expected gain against the list, if that ranks them instead of their scores."""

    @property
    def merits(self) -> Doubles:
        return self.scores if self.agreement is None else self.agreement

    def __len__(self) -> int:
        return len(self.words)

    def best(self, k: int, among: Mask | None = None) -> Self:
        """The `k` with the highest merits, of all or of those `among`."""
        chosen = np.argsort(-self.merits, kind="stable")
        chosen = (chosen if among is None else chosen[among[chosen]])[:k]
        return replace(
            self,
            words=self.words.take(chosen),
            affiliations=Ragged(self.affiliations, self.words.offsets).take(chosen).values,
            scores=self.scores[chosen],
            values=self.values[chosen],
            agreement=None if self.agreement is None else self.agreement[chosen],
            traces=[self.traces[number] for number in chosen] if self.traces else [],
        )

    def translations(self, forest: "Forest", *, linked: bool) -> list[Translation]:
        ids, offsets = self.words.values.tolist(), self.words.offsets.tolist()
        spellings = {number: forest.word(number) for number in set(ids)}
        words = tuple(map(spellings.__getitem__, ids))
        links = self._links() if linked else [()] * len(self)
        return [
            Translation(words[start:end], score, links=own)
            for (start, end), score, own in zip(
                pairwise(offsets), self.scores.tolist(), links, strict=True
            )
        ]

    def _links(self) -> list[tuple[Link, ...]]:
        """The links of each translation, sorted."""
        linked = self.affiliations >= 0
        tokens, owners = np.flatnonzero(linked), row_numbers(self.words.offsets)[linked]
        tokens = tokens[np.lexsort((self.affiliations[tokens], owners))]
        places = tokens - self.words.offsets[owners]
        links = tuple(zip(self.affiliations[tokens].tolist(), places.tolist(), strict=True))
        offsets = offsets_of(linked)[self.words.offsets].tolist()
        return [links[start:end] for start, end in pairwise(offsets)]


class KBest(Sequence[Translation]):
    """The best `Translation`s of a sentence, for a feature to rerank.

    They are spelt out only if one is read; the arrays `words` and `affiliations` are free.
    """

    def __init__(self, derivations: Derivations, forest: "Forest") -> None:
        self._derivations, self._forest = derivations, forest
        self.words, self.affiliations = derivations.words, derivations.affiliations

    def __len__(self) -> int:
        return len(self.words)

    def __getitem__(self, index: Any) -> Any:
        return self._translations[index]

    @cached_property
    def _translations(self) -> list[Translation]:
        return self._derivations.translations(self._forest, linked=True)

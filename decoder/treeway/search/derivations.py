"""The best derivations of a forest as arrays, and the steps that explain one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np

from treeway.corpus.arrays import Doubles, Floats, Ids, Ragged, offsets_of, row_numbers
from treeway.corpus.links import Link
from treeway.search.forest import Forest
from treeway.search.translation import Describe, Step, Translation

if TYPE_CHECKING:
    from treeway.search.feature_set import FeatureSet


class Trace(NamedTuple):
    """The edges of one derivation, children first."""

    rules: Sequence[int]
    joins: Sequence[int]
    positions: Sequence[list[int]]
    """Of the words that each edge writes."""
    values: Floats


@dataclass(frozen=True, eq=False)
class Derivations:
    """A row for each translation: its word ids, its score and its feature values."""

    words: Ragged
    origins: Ids
    """For each of `words.values`, the source word that it translates or comes with, or -1."""
    scores: Doubles
    values: Floats
    traces: Sequence[Trace]

    def __len__(self) -> int:
        return len(self.words)

    def best(self, k: int) -> Self:
        chosen = np.argsort(-self.scores, kind="stable")[:k]
        return replace(
            self,
            words=self.words.take(chosen),
            origins=Ragged(self.origins, self.words.offsets).take(chosen).values,
            scores=self.scores[chosen],
            values=self.values[chosen],
            traces=[self.traces[number] for number in chosen] if self.traces else [],
        )

    def translations(self, forest: Forest, *, linked: bool) -> list[Translation]:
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
        """Those of each translation, sorted."""
        linked = self.origins >= 0
        tokens, owners = np.flatnonzero(linked), row_numbers(self.words.offsets)[linked]
        tokens = tokens[np.lexsort((self.origins[tokens], owners))]
        places = tokens - self.words.offsets[owners]
        links = tuple(zip(self.origins[tokens].tolist(), places.tolist(), strict=True))
        offsets = offsets_of(linked)[self.words.offsets].tolist()
        return [links[start:end] for start, end in pairwise(offsets)]


def steps_of(
    trace: Trace, forest: Forest, features: "FeatureSet", weights: Doubles, describe: Describe
) -> tuple[Step, ...]:
    """The edges of one rule make one step. An edge with no rule or join adds to the one before."""
    edges: dict[tuple[int, int], list[int]] = {}
    for edge, owner in enumerate(zip(trace.rules, trace.joins, strict=True)):
        edges.setdefault(owner if max(owner) >= 0 else next(reversed(edges)), []).append(edge)
    steps, joins = [], forest.joins
    for (rule, join), own in edges.items():
        if rule >= 0:
            kind, text = forest.rules.kind(rule), describe(forest.rules[rule])
            source = forest.rules.positions(rule, forest.source.heads)
        else:
            start, _, end, inverted = joins[join].tolist()
            kind, text, source = ("straight", "inverted")[inverted], "", tuple(range(start, end))
        target = tuple(sorted(place for edge in own for place in trace.positions[edge]))
        values = trace.values[own].sum(axis=0, dtype=np.float64)
        shares = features.split(values.tolist())
        steps.append(Step(kind, text, source, target, shares, float((values * weights).sum())))
    return tuple(steps)

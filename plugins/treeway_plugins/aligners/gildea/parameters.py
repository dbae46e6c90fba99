"""A model's probabilities, of tree operations and of translations, and their M steps."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from treeway import Arrays, Corpus, TreewayError
from treeway_plugins.aligners.classic import independent_choices
from treeway_plugins.aligners.counts import Counts, shards, summed
from treeway_plugins.aligners.grid import Grid
from treeway_plugins.aligners.lexicon import Lexicon
from treeway_plugins.arrays import Doubles, Ids, Indices, Offsets, State, offsets_of

_ODD = np.uint64(0x9E3779B97F4A7C15)
_DAMAGED = "the saved aligner is damaged; train it again"


class Contexts(NamedTuple):
    """For each of some choices, its kind and a hash of what it is conditioned on."""

    kinds: Offsets
    keys: NDArray[np.uint64]

    @classmethod
    def of(cls, kinds: Indices | int, conditions: Indices) -> "Contexts":
        """`conditions` has a row for each choice."""
        all_kinds = np.broadcast_to(kinds, len(conditions)).astype(np.int64)
        keys = np.zeros(len(conditions), np.uint64)
        for column in (all_kinds, *conditions.T):
            keys = (keys ^ column.astype(np.uint64)) * _ODD
            keys ^= keys >> np.uint64(32)
        return cls(all_kinds, keys)


@dataclass(frozen=True, eq=False)
class Parameters:
    """A block of `probabilities` for each context that training saw often enough.

    A block has the shape of its kind's template: each row is a distribution over the columns. The
    first blocks, one of each kind, serve all other contexts; then come those of the sorted `keys`.
    Before them all stands a 1, the probability of a step that chooses nothing.
    """

    templates: Sequence[Doubles]
    keys: NDArray[np.uint64]
    kinds: Offsets
    probabilities: Doubles

    @classmethod
    def start(cls, templates: Sequence[Doubles], seen: Sequence[Contexts], min_count: int) -> Self:
        """Each distribution starts in proportion to its row of the template."""
        kinds, keys = (np.concatenate(column) for column in zip(*seen, strict=True))
        keys, examples, counts = np.unique(keys, return_index=True, return_counts=True)
        often = counts >= min_count
        kinds = np.concatenate([np.arange(len(templates)), kinds[examples[often]]])
        blocks = [_normalised(template, template).ravel() for template in templates]
        probabilities = np.concatenate([[1.0], *(blocks[kind] for kind in kinds)])
        return cls(templates, keys[often], kinds, probabilities)

    @classmethod
    def from_state(cls, templates: Sequence[Doubles], state: Arrays) -> Self:
        """The kernels index `probabilities` unchecked, so every block must be whole."""
        keys, kinds, probabilities = state["keys"], state["kinds"], state["probabilities"]
        sizes = np.array([template.size for template in templates])
        if kinds.shape != (len(sizes) + len(keys),) or len(probabilities) != 1 + sizes[kinds].sum():
            raise TreewayError(_DAMAGED)
        return cls(templates, keys, kinds, probabilities)

    def state(self) -> State:
        return {"keys": self.keys, "kinds": self.kinds, "probabilities": self.probabilities}

    @cached_property
    def starts(self) -> Ids:
        """Where each block starts."""
        sizes = np.array([template.size for template in self.templates])
        return (1 + offsets_of(sizes[self.kinds])[:-1]).astype(np.int32)

    def find(self, contexts: Contexts) -> Ids:
        """Where the block of each context starts."""
        places = np.searchsorted(self.keys, contexts.keys)
        known = places < len(self.keys)
        known[known] = self.keys[places[known]] == contexts.keys[known]
        blocks = np.where(known, len(self.templates) + places, contexts.kinds)
        if (self.kinds[blocks] != contexts.kinds).any():
            raise TreewayError(_DAMAGED)
        return self.starts[blocks]

    def places(self, kind: int) -> Offsets:
        """The indices of all probabilities of one kind, by block, row and column."""
        template = self.templates[kind]
        within = np.arange(template.size).reshape(template.shape)
        return np.asarray(self.starts[self.kinds == kind, None, None] + within)

    def updated(self, counts: Doubles, smoothing: float) -> Self:
        """The M step. Each row gets `smoothing` more counts, spread as in its kind as a whole."""
        probabilities = self.probabilities.copy()
        for kind, template in enumerate(self.templates):
            places = self.places(kind)
            pooled = _normalised(counts[places].sum(axis=0) + template, template)
            smoothed = counts[places] + smoothing * pooled
            probabilities[places] = _normalised(smoothed, probabilities[places])
        return replace(self, probabilities=probabilities)


def _normalised(weights: Doubles, otherwise: Doubles) -> Doubles:
    totals = weights.sum(axis=-1, keepdims=True)
    return np.asarray(np.divide(weights, totals, out=otherwise.copy(), where=totals > 0))


def unplaced(width: int) -> Doubles:
    """A row for each set of placed children, as bits, with a 1 for each child that is not in it."""
    return 1.0 - (np.arange(1 << width)[:, None] >> np.arange(width) & 1)


def reestimated(lexicon: Lexicon, counts: Arrays, smoothing: float, last: bool = False) -> Lexicon:
    """Each source word gets `smoothing` more counts, spread evenly over the target words.

    Else a rare word would explain every odd word of its sentences, and a clone lets it reach them.
    """
    updated = lexicon.updated(counts, last=last)
    if not smoothing:
        return updated
    totals = np.bincount(lexicon.pairs.source, counts["t"][:-1])[updated.pairs.source]
    t = updated.probabilities.copy()
    t[:-1] = (t[:-1] * totals + smoothing / len(lexicon.null)) / (totals + smoothing)
    return replace(updated, probabilities=t)


def from_model1(corpus: Corpus, fold_case: bool, iterations: int, smoothing: float) -> Lexicon:
    lexicon = Lexicon.start(Grid.of(corpus, fold_case))
    for _ in range(iterations):
        counts = summed(_count(lexicon, Grid.of(shard, fold_case)) for shard in shards(corpus))
        lexicon = reestimated(lexicon, counts, smoothing)
    return lexicon


def _count(lexicon: Lexicon, grid: Grid) -> Counts:
    entries = lexicon.pairs.entries(grid)
    expected = independent_choices(grid, lexicon.given_source(entries), lexicon.given_null(grid))
    return lexicon.counts(grid, entries, expected.linked, expected.unlinked)

"""The lexicon, in levels: spelling and word classes, then words' beginnings, then words.

The lexicon gives odds: t(f | e) over the frequency of f, so that 1 means no evidence. Each level
is a Dirichlet posterior whose prior is the level below, with `strength` for its mass:

    odds(f | e) = (links(e, f) / frequency(f) + strength * below(f | e)) / (links(e) + strength)

So a frequent word speaks for itself, and a rare or unknown one borrows from those that begin like
it. Both directions read the same counts. Only pairs of words that were linked have an entry.

A pair's count leaves out most of one typical link, as leaving one out would. Otherwise, a sentence
pair would be the best evidence for its own rare words, right or wrong.
"""

from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from treeway import Arrays, Text, TreewayError
from treeway_plugins.aligners.agreement import kernels
from treeway_plugins.aligners.agreement.words import CLASSES, LETTERS, SIGNATURE_BITS, Language
from treeway_plugins.aligners.grid import Grid
from treeway_plugins.arrays import Floats, Ids, Offsets, State, named, offsets_of, part

Tokens = NDArray[np.void]
_TOKEN = np.dtype(
    [
        ("signature", np.uint64, 2),
        ("signature_size", np.int32),
        ("forms", np.int32, len(LETTERS)),
        ("classes", np.int32, len(CLASSES) - 1),
        ("rarities", np.float32, len(LETTERS)),
        ("weights", np.float32, len(LETTERS)),
        ("prior_weight", np.float32),
    ],
    align=True,
)
"""The kernel's `Token`. Unrolled, the formula weighs each level's count, and the lowest prior."""

_STRENGTHS = (3.0, 5.0, 7.0, 15.0)
"""The mass of each level's prior, from the bottom up."""
_LEFT_OUT = 0.8
"""The share of one typical link that each count leaves out."""
_WORTH_KEEPING = 1e-3
_LEAST_ODDS = 1e-7
_ENTRIES_AT_ONCE = 100_000
"""The M step works on so many at a time, and needs some 60 bytes for each."""

_SPELLING_WEIGHTS = (10.0, 2.0)
"""How much alike spelling counts in the lowest prior, and on top of all levels."""
_BY_CHANCE = 0.15
"""The likeness that unrelated words often reach."""
_CLASS_SMOOTHING = 1.0
_CLASS_WEIGHTS = (0.7, 0.5, 0.5)
"""The classings tell much the same, so none counts in full."""


@dataclass(frozen=True, eq=False)
class BackoffLexicon:
    """`starts`, `columns` and `links` are a sparse matrix of source forms by target forms.

    `source_links` and `target_links` have each form's total, and `affinities` the odds of a link
    between two classes of one classing.
    """

    source: Language
    target: Language
    starts: Offsets
    columns: Ids
    links: Floats
    source_links: Floats
    target_links: Floats
    affinities: Floats

    @classmethod
    def empty(cls, source: Language, target: Language) -> Self:
        return cls(
            source,
            target,
            np.zeros(len(source.rarities) + 1, np.int64),
            np.zeros(0, np.int32),
            np.zeros(0, np.float32),
            np.zeros_like(source.rarities),
            np.zeros_like(target.rarities),
            np.ones((CLASSES[-1], CLASSES[-1]), np.float32),
        )

    @classmethod
    def from_state(cls, state: Arrays) -> Self:
        source, target = (Language(**part(side, state)) for side in ("source", "target"))
        return cls(source, target, **part("table", state))

    def state(self) -> State:
        table = dict(vars(self))
        source, target = table.pop("source").state(), table.pop("target").state()
        return named("source", source) | named("target", target) | named("table", table)

    def tokens(self, source: Text, target: Text, fold_case: bool) -> tuple[Tokens, Tokens]:
        return (
            _tokens(source, fold_case, self.source, self.source_links),
            _tokens(target, fold_case, self.target, self.target_links),
        )

    def odds(self, grid: Grid, source: Tokens, target: Tokens) -> tuple[Floats, Floats]:
        """The odds of each cell of `grid` and of `grid.reverse`, from their `tokens`."""
        self._check(source, target)
        order = np.lexsort(source["forms"].T[::-1])
        pairs, positions = grid.source.sentences[order], grid.source.positions[order]
        columns = [
            order,
            grid.offsets[pairs] + positions,
            grid.source.lengths[pairs],
            grid.offsets[pairs] + positions * grid.target.lengths[pairs],
            grid.target.offsets[pairs],
            grid.target.offsets[pairs + 1],
        ]
        forward, reverse = np.empty((2, grid.size), np.float32)
        kernels.fill_odds(
            source,
            target,
            np.stack(columns, axis=1),
            self.starts,
            self.columns,
            self.links,
            len(self.target_links),
            self.affinities,
            _spelling_odds(),
            _LEAST_ODDS,
            forward,
            reverse,
        )
        return forward, reverse

    def _check(self, source: Tokens, target: Tokens) -> None:
        """The kernel checks no index, and a saved aligner may hold anything."""
        limits = [
            (source["forms"], len(self.starts) - 1),
            (target["forms"], len(self.target_links)),
            (self.columns, len(self.target_links)),
            (self.starts, min(len(self.columns), len(self.links)) + 1),
            (source["classes"], self.affinities.shape[0]),
            (target["classes"], self.affinities.shape[1]),
        ]
        if any(ids.min(initial=0) < 0 or ids.max(initial=0) >= end for ids, end in limits):
            raise TreewayError("the saved aligner is damaged; train it again")

    def updated(self, links: Any, squares: Any) -> "BackoffLexicon":
        """The M step, from sparse matrices of words: the sums of links, and of their squares."""
        source_links = np.zeros(len(self.source_links))
        target_links = np.zeros(len(self.target_links))
        sizes, columns, values = np.zeros(len(source_links), np.int64), [], []
        for source, target in zip(self.source.forms.T, self.target.forms.T, strict=True):
            from_forms = _grouping(source, len(source_links)).T.tocsr()
            to_forms = _grouping(target, len(target_links))
            for rows in _blocks(from_forms @ np.diff(links.indptr)):
                level, own = (
                    (from_forms[rows] @ counts @ to_forms).sorted_indices()
                    for counts in (links, squares)
                )
                source_links[rows] += level.sum(axis=1)
                target_links += level.sum(axis=0)
                # The sum of squares over the sum is a typical link.
                left = level.data - _LEFT_OUT * own.data / level.data
                keep = left >= _WORTH_KEEPING
                sizes[rows] += np.diff(offsets_of(keep)[level.indptr])
                columns.append(level.indices[keep].astype(np.int32))
                values.append(left[keep].astype(np.float32))
        affinities = self._class_affinities(links)
        return BackoffLexicon(
            self.source,
            self.target,
            offsets_of(sizes),
            np.concatenate(columns),
            np.concatenate(values),
            source_links.astype(np.float32),
            target_links.astype(np.float32),
            affinities,
        )

    def _class_affinities(self, links: Any) -> Floats:
        """How much oftener than by chance each two classes of one classing are linked."""
        affinities = np.ones_like(self.affinities)
        for n, (first, end) in enumerate(pairwise(CLASSES)):
            from_classes, to_classes = (
                _grouping(side.classes[:, n] - first, end - first)
                for side in (self.source, self.target)
            )
            found = (from_classes.T.tocsr() @ links @ to_classes).toarray()
            by_chance = np.outer(found.sum(axis=1), found.sum(axis=0)) / max(found.sum(), 1)
            odds = (found + _CLASS_SMOOTHING) / (by_chance + _CLASS_SMOOTHING)
            affinities[first:end, first:end] = odds ** _CLASS_WEIGHTS[n]
        return affinities


def _grouping(groups: Ids, count: int) -> Any:
    """A sparse matrix with a 1 for each word and its group.

    Its indices have 32 bits, or a product would copy those of the counts into 64.
    """
    from scipy.sparse import csr_array  # Slow to import, and only training needs it.

    starts = np.arange(len(groups) + 1, dtype=np.int32)
    return csr_array((np.ones(len(groups)), groups.astype(np.int32), starts), (len(groups), count))


def _blocks(sizes: Offsets) -> list[slice]:
    """All rows, in runs of about `_ENTRIES_AT_ONCE`."""
    cuts = np.flatnonzero(np.diff(np.cumsum(sizes) // _ENTRIES_AT_ONCE)) + 1
    return [slice(*ends) for ends in pairwise([0, *cuts, len(sizes)])]


def without_own_links(state: Arrays) -> Arrays:
    """With all of one link left out of each count, so that no sentence pair vouches for itself."""
    return {**state, "table.links": np.maximum(state["table.links"] - np.float32(1 - _LEFT_OUT), 0)}


def _tokens(text: Text, fold_case: bool, language: Language, links: Floats) -> Tokens:
    forms, signatures, classes = language.describe(text, fold_case)
    tokens = np.empty(len(forms), _TOKEN)
    tokens["forms"], tokens["signature"], tokens["classes"] = forms, signatures, classes
    tokens["signature_size"] = np.add(*np.bitwise_count(signatures).T)
    tokens["rarities"] = language.rarities.take(forms)
    rest = np.ones(len(forms), np.float32)
    for level in reversed(range(len(LETTERS))):
        rest /= links.take(forms[:, level]) + _STRENGTHS[level]
        tokens["weights"][:, level] = rest
        rest *= _STRENGTHS[level]
    tokens["prior_weight"] = rest
    return tokens


@cache
def _spelling_odds() -> Floats:
    """For each number of bits that two signatures share, each sum of their sizes, each weight.

    Likeness is Dice's coefficient of the letter pairs. The 1 discounts very short words.
    """
    shared, sizes = np.ogrid[: SIGNATURE_BITS + 1, : 2 * SIGNATURE_BITS + 1]
    excess = np.clip(2 * shared / (sizes + 1), _BY_CHANCE, 1) - _BY_CHANCE
    return np.asarray(np.exp(excess[:, :, None] * _SPELLING_WEIGHTS), np.float32)

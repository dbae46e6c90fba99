"""Learning from gold links: a logistic regression that takes the place of the mean posterior.

Most of what gold teaches is its conventions, such as that an article without a counterpart joins
its noun's link. So a cell has *roles*, each from 0 to 1: it is a link already, or its target word
is free and the next one is linked to its source word, and so on. It also has *features*. There is
a weight for each role with each feature, and with each ending of either word. With all weights at
0 the links stay much as they were, and a penalty keeps them there until the gold says otherwise.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from treeway import Arrays, Corpus, Links
from treeway_plugins.aligners.agreement.expectation import Expectation
from treeway_plugins.aligners.agreement.lexicon import BackoffLexicon, Tokens
from treeway_plugins.aligners.agreement.words import CLASSES, ENDINGS
from treeway_plugins.aligners.grid import Grid, Words
from treeway_plugins.arrays import Doubles, Floats, Ids, Mask, Offsets, State

_LEAST_MEAN, _LEAST_NEIGHBOUR = 0.02, 0.2
"""A cell is a candidate if it has this posterior, or a cell near it in its row or column has."""
_IN_LINE = [(0, 1), (0, -1), (0, 2), (0, -2), (1, 0), (-1, 0), (2, 0), (-2, 0)]
_DIAGONAL = [(1, 1), (-1, -1), (1, -1), (-1, 1)]
"""Steps in the source and in the target, from a cell to its neighbours."""
_STEEPNESS = 6.0
"""With no learnt weights, a link's log odds are this times its mean posterior less a half."""
_ONLY_POSSIBLE = 0.25
"""The truth of a link that is not sure. For the error rate, it gains little and risks much."""
_PENALTY, _ENDING_PENALTY = 3.0, 0.5
_CAUTIONS, _FOLDS, _PLENTY = (1, 20, 1000), 3, 500
"""The factors on the penalties that are tried, unless the gold has plenty of pairs."""


class Candidates(NamedTuple):
    """A row for each of `cells`. `endings` has its source word's, and then its target word's."""

    cells: Offsets
    mean: Floats
    roles: Floats
    features: Floats
    endings: Ids

    @classmethod
    def of(cls, shard: Corpus, state: Arrays, found: Expectation) -> Self:
        grid, means = found.grid, found.mean
        strong = np.flatnonzero(means > _LEAST_NEIGHBOUR)
        cells = np.union1d(_near(grid, strong, _IN_LINE), np.flatnonzero(means > _LEAST_MEAN))
        cells = cells[cells < grid.size]
        e, f = grid.tokens(cells)
        mean, forward, reverse = means[cells], found.forward[cells], found.reverse[cells]
        around = np.append(means, np.float32(0))[_near(grid, cells, _IN_LINE + _DIAGONAL)]
        source_links = np.bincount(e, mean, len(grid.source.ids)).astype(np.float64)
        target_links = np.bincount(f, mean, len(grid.target.ids)).astype(np.float64)
        source_free = np.clip(1 - source_links[e] + mean, 0, 1)
        target_free = np.clip(1 - target_links[f] + mean, 0, 1)
        roles = [
            np.ones_like(mean),
            mean,
            np.maximum(forward - reverse, 0),
            np.maximum(reverse - forward, 0),
            *(around[:3] * target_free),
            *(around[4:7] * source_free),
        ]

        tokens = BackoffLexicon.from_state(state).tokens(
            shard.source, shard.target, bool(state["fold_case"])
        )
        source, target = tokens[0][e], tokens[1][f]
        shared = np.bitwise_count(source["signature"] & target["signature"]).sum(axis=1)
        features = [
            np.full_like(mean, 3),
            np.log(forward + 1e-3) / 3 + 1,
            np.log(reverse + 1e-3) / 3 + 1,
            np.maximum(found.log_odds(cells), -5) / 3,
            2 * shared / (source["signature_size"] + 2),
            2 * shared / (target["signature_size"] + 2),
            2 * source_free - 1,
            2 * target_free - 1,
            *around,
            *_word_features(grid.source, tokens[0], source_links)[:, e],
            *_word_features(grid.target, tokens[1], target_links)[:, f],
        ]
        endings = np.stack([source["classes"][:, 0], ENDINGS + target["classes"][:, 0]])
        return cls(
            cells, mean, np.array(roles, np.float32).T, np.array(features, np.float32).T, endings
        )

    def where(self, keep: Mask) -> "Candidates":
        rows = (self.cells, self.mean, self.roles, self.features)
        return Candidates._make([*(each[keep] for each in rows), self.endings[:, keep]])


def _near(grid: Grid, cells: Offsets, steps: list[tuple[int, int]]) -> Offsets:
    """For each step in source and target, the cells that far away; outside a pair, `grid.size`."""
    e, f = grid.tokens(cells)
    across, down = np.array(steps).T[:, :, None]
    i, j = grid.source.positions[e] + across, grid.target.positions[f] + down
    widths, heights = grid.widths[f], grid.reverse.widths[e]
    inside = (i >= 0) & (i < widths) & (j >= 0) & (j < heights)
    return np.where(inside, cells + across + down * widths, grid.size)


def _word_features(words: Words, tokens: Tokens, links: Doubles) -> Doubles:
    """Each token's length, and how rare and how much linked it and its neighbours are."""
    rarity = np.log(np.where(tokens["rarities"][:, -1], tokens["rarities"][:, -1], 1e4))
    rarity = np.minimum(rarity, np.log(1e4)) / 2 - 3.5
    features = [rarity, (tokens["classes"][:, 2] - CLASSES[2]) / 4 - 1.5]
    last = words.positions == words.lengths[words.sentences] - 1
    for step, at_edge in ((1, words.positions == 0), (-1, last)):
        features += [np.where(at_edge, 0, np.roll(each, step)) for each in (rarity, links - 1)]
    return np.array(features)


@dataclass(frozen=True, eq=False)
class Classifier:
    """A row of weights for each feature and each ending, with a column for each role."""

    features: Doubles
    endings: Doubles

    @classmethod
    def fit(cls, candidates: Candidates, grid: Grid, sure: Links, possible: Links) -> Self:
        """The penalty is the one that does best on held-out pairs: little gold may teach little."""
        truth = np.zeros(len(candidates.cells))
        truth[np.isin(candidates.cells, grid.cells(possible))] = _ONLY_POSSIBLE
        truth[np.isin(candidates.cells, grid.cells(sure))] = 1
        folds = np.searchsorted(grid.offsets, candidates.cells, side="right") % _FOLDS

        def accuracy(caution: float) -> float:
            """One minus the error rate."""
            linked = np.zeros(len(truth), np.bool_)
            for held in (folds == fold for fold in range(_FOLDS)):
                classifier = cls._fitted(candidates.where(~held), truth[~held], caution)
                linked[held] = classifier.logits(candidates.where(held)) > 0
            right = (truth[linked] == 1).sum() + (truth[linked] > 0).sum()
            return float(right / (linked.sum() + len(sure.source)))

        plenty = len(sure) > _PLENTY
        return cls._fitted(candidates, truth, 1 if plenty else max(_CAUTIONS, key=accuracy))

    @classmethod
    def _fitted(cls, candidates: Candidates, truth: Doubles, caution: float) -> Self:
        from scipy.optimize import minimize  # Slow to import, and only training needs them.
        from scipy.sparse import csr_array
        from threadpoolctl import threadpool_limits

        rows, width = candidates.features.shape
        places = (candidates.endings.ravel(), np.tile(np.arange(rows), 2))
        by_ending = csr_array((np.ones(2 * rows), places), (2 * ENDINGS, rows))
        penalties = caution * np.repeat([_PENALTY, _ENDING_PENALTY], [width, 2 * ENDINGS])[:, None]

        def loss(flat: Doubles) -> tuple[float, Doubles]:
            weights = flat.reshape(len(penalties), -1)
            logits = cls(weights[:width], weights[width:]).logits(candidates)
            errors = (_logistic(logits) - truth)[:, None] * candidates.roles
            gradient = np.concatenate([candidates.features.T @ errors, by_ending @ errors])
            value = (np.logaddexp(0, logits) - truth * logits).sum()
            value += (penalties * weights**2).sum() / 2
            return value, (gradient + penalties * weights).ravel()

        start = np.zeros(len(penalties) * candidates.roles.shape[1])
        with threadpool_limits(1):  # Sums must not depend on the number of cores.
            best = minimize(loss, start, jac=True, method="L-BFGS-B", options={"maxiter": 150})
        return cls(*np.split(best.x.reshape(len(penalties), -1), [width]))

    def state(self) -> State:
        return dict(vars(self))

    def logits(self, candidates: Candidates) -> Doubles:
        by_role = candidates.features @ self.features
        for endings in candidates.endings:
            by_role += self.endings.take(endings, axis=0)
        learnt = np.einsum("cr,cr->c", by_role, candidates.roles)
        return np.asarray(_STEEPNESS * (candidates.mean - 0.5) + learnt)

    def probabilities(self, candidates: Candidates, grid: Grid) -> Floats:
        """For every cell of the grid."""
        probabilities = np.zeros(grid.size, np.float32)
        probabilities[candidates.cells] = _logistic(self.logits(candidates))
        return probabilities


def _logistic(logits: Doubles) -> Doubles:
    return np.asarray((1 + np.tanh(logits / 2)) / 2)

"""What a feature is, and a model's features side by side: a column for each of their values."""

import math
import threading
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from typing import Literal, Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from treeway.corpus.arrays import Doubles, Floats
from treeway.errors import PluginError, TreewayError, blaming
from treeway.grammar.kinds import RuleKind
from treeway.platforms import around_each_fork
from treeway.search.derivations import Derivations, KBest
from treeway.search.feature import StatefulFeature
from treeway.search.kernels import Forest, ForestScorer, not_finite

Weights = Mapping[str, Mapping[str, float]]
"""For each feature's name, the weight of each of its values."""
Part = Literal["rules", "joins", "edges", "translations", "faults"]

_KINDS = set(RuleKind)
_one_at_a_time = threading.RLock()
# A worker must not inherit the lock from a thread that it lacks.
around_each_fork(_one_at_a_time.acquire, _one_at_a_time.release)


@dataclass(frozen=True, eq=False)
class Scorer:
    """What one feature says of one sentence. A row has a value for each of its weights."""

    rules: ArrayLike | None = None
    """A row for each of `forest.rules`."""
    joins: ArrayLike | None = None
    """A row for each of `forest.joins`."""
    edges: StatefulFeature | None = None
    """Scores each hypothesis from the states of its children."""
    translations: Callable[[KBest], ArrayLike] | None = None
    """Gives a row for each of the best translations, which are then reranked."""
    faults: Callable[[KBest], ArrayLike] | None = None
    """Gives each a cost with no weight, 0 if it is sound. The least cost beats any score."""


Scorers = Mapping[str, Scorer]
"""One sentence's scorers, by their features' names."""


@runtime_checkable
class Feature(Protocol):
    """The base class of a feature plugin.

    Once loaded it never changes: what belongs to a sentence goes into that one's `Scorer`.
    """

    name: str
    weights: Mapping[str, float]
    """A name and a default weight for each value that it gives."""
    scores: tuple[Part, ...] = ("rules", "joins")
    """The parts that its scorers may have."""
    kind: str | None = None
    """The kind of rule without which it has nothing to score."""
    thread_safe: bool = True
    """If not, a sentence is finished before the next one's scorer is made."""

    def scorer(self, forest: Forest) -> Scorer:
        """The feature's values for one sentence."""
        ...


class FeatureSet:
    """A model's features. `columns` says where each one's values stand in a row of all."""

    def __init__(self, features: Sequence[Feature]) -> None:
        self.features = features
        self.columns: dict[str, range] = {}
        self.width = 0
        self.thread_safe = all(feature.thread_safe for feature in features)
        self._weighted = [feature for feature in features if feature.weights]
        for feature in self._weighted:
            self.columns[feature.name] = range(self.width, self.width + len(feature.weights))
            self.width += len(feature.weights)

    def scoring(self, part: Part) -> list[str]:
        """The names of the features that score this part."""
        return [feature.name for feature in self.features if part in feature.scores]

    def turn(self) -> AbstractContextManager[object]:
        """To be held for as long as a sentence's scorers are in use."""
        return nullcontext() if self.thread_safe else _one_at_a_time

    def default_weights(self) -> Weights:
        return {feature.name: dict(feature.weights) for feature in self._weighted}

    def vector(self, weights: Weights) -> Doubles:
        """The weights in column order. They must be exactly those that the features have."""
        wanted = [(feature.name, value) for feature in self.features for value in feature.weights]
        given = [(name, value) for name, values in weights.items() for value in values]
        for name, value in sorted(set(wanted) ^ set(given)):
            problem = "is missing" if (name, value) in wanted else "belongs to no feature"
            raise TreewayError(f"the weight {name}.{value} {problem}")
        return np.array([weights[name][value] for name, value in wanted], np.float64)

    def weights(self, vector: Doubles) -> Weights:
        values = self.split(vector.tolist())
        return {f.name: dict(zip(f.weights, values[f.name], strict=True)) for f in self._weighted}

    def split(self, row: Sequence[float]) -> dict[str, tuple[float, ...]]:
        """Each feature's values in a row of all."""
        return {name: tuple(row[own.start : own.stop]) for name, own in self.columns.items()}

    def scorers(self, forests: Sequence[Forest]) -> list[dict[str, Scorer]]:
        """The scorers of each forest. Only thread-safe features may get several at once."""
        scorers: list[dict[str, Scorer]] = [{} for _ in forests]
        for feature in self.features:
            with blaming(f"the feature {feature.name!r}"):
                for forest, own in zip(forests, scorers, strict=True):
                    if feature.kind not in _KINDS or feature.kind in forest.rules.kinds:
                        own[feature.name] = _checked(feature.scorer(forest), feature)
        return scorers

    def combined(self, scorers: Scorers, forest: Forest, weights: Doubles) -> ForestScorer:
        """What the search scores edges with."""
        rules = self._rows(len(forest.rules), {n: s.rules for n, s in scorers.items()})
        joins = self._rows(len(forest.joins), {n: s.joins for n, s in scorers.items()})
        edges = [(n, s.edges, self.columns[n]) for n, s in scorers.items() if s.edges is not None]
        return ForestScorer(forest, weights, rules, joins, edges)

    def rescored(
        self, scorers: Scorers, forest: Forest, listed: Derivations, weights: Doubles
    ) -> Derivations:
        """The list with the values that the features of whole translations add, and new scores."""
        translations, given = KBest(listed, forest), {}
        for name, scorer in scorers.items():
            if scorer.translations is not None:
                with blaming(f"the feature {name!r}"):
                    given[name] = np.asarray(scorer.translations(translations))
        values = listed.values.copy()
        for name, added, own in self._rows(len(listed), given):
            if not np.isfinite(added).all():
                raise not_finite(name)
            values[:, own.start : own.stop] += added
        return replace(listed, scores=(values * weights).sum(axis=1), values=values)

    def faults(self, scorers: Scorers, forest: Forest, listed: Derivations) -> Floats:
        """For each translation, the sum of its faults."""
        sums = np.zeros(len(listed), np.float32)
        for name, scorer in scorers.items():
            if scorer.faults is not None:
                with blaming(f"the feature {name!r}"):
                    given = scorer.faults(KBest(listed, forest))
                sums += checked_rows(given, len(listed), 1, name)[:, 0]
                if not math.isfinite(sums.sum()):
                    raise not_finite(name)
        return sums

    def _rows(
        self, rows: int, given: Mapping[str, ArrayLike | None]
    ) -> list[tuple[str, Floats, range]]:
        """The name, the values and the columns of each feature that gave any."""
        return [
            (name, checked_rows(values, rows, len(self.columns[name]), name), self.columns[name])
            for name, values in given.items()
            if values is not None and rows
        ]


def _checked(scorer: object, feature: Feature) -> Scorer:
    def refusal(problem: str) -> PluginError:
        return PluginError(f"the feature {feature.name!r} {problem}")

    if not isinstance(scorer, Scorer):
        raise refusal("must return a treeway.Scorer from `scorer`")
    if scorer.edges is not None and not isinstance(scorer.edges, StatefulFeature):
        raise refusal("must give a treeway.StatefulFeature as `edges`")
    for part, given in vars(scorer).items():
        if given is not None and part not in feature.scores:
            raise refusal(f"scores {part}, so its `scores` must say {part!r}")
    return scorer


def checked_rows(given: ArrayLike, rows: int, width: int, name: str) -> Floats:
    """A feature with one value may give it bare, instead of as a row of one."""
    if type(given) is np.ndarray and given.dtype == np.float32 and given.shape == (rows, width):
        return given
    with blaming(f"the feature {name!r}"):
        values = np.asarray(given, np.float32)
    if values.shape == (rows,):
        values = values[:, None]
    if values.shape != (rows, width):
        raise PluginError(
            f"the feature {name!r} must give {rows} rows of {width} values, "
            f"one for each of its weights, not the shape {values.shape}"
        )
    return values

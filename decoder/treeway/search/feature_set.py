"""A model's features side by side: one column for each of their values."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from treeway.corpus.arrays import Doubles, Floats
from treeway.errors import PluginError, TreewayError, blaming
from treeway.grammar.kinds import RuleKind
from treeway.search.derivations import Derivations
from treeway.search.feature import StatefulFeature
from treeway.search.forest import Forest
from treeway.search.scorer import Scorer

Weights = Mapping[str, Mapping[str, float]]
"""For each feature's name, the weight of each of its values."""

_REMEMBERED_RULES = 1_000_000


class FeatureSet:
    def __init__(self, features: Sequence[Any]) -> None:
        self.features = features
        self.columns: dict[str, range] = {}
        self.width = 0
        for feature in features:
            self.columns[feature.name] = range(self.width, self.width + len(feature.weights))
            self.width += len(feature.weights)
        self.rerankers = [each for each in features if hasattr(each, "score_translations")]
        self._rule_values: dict[str, dict[int, Any]] = {name: {} for name in self.columns}

    def default_weights(self) -> Weights:
        return {feature.name: dict(feature.weights) for feature in self.features}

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
        return {f.name: dict(zip(f.weights, values[f.name], strict=True)) for f in self.features}

    def split(self, row: Sequence[float]) -> dict[str, tuple[float, ...]]:
        return {name: tuple(row[own.start : own.stop]) for name, own in self.columns.items()}

    def scorer(self, forest: Forest, weights: Doubles) -> Scorer:
        rule_values = np.zeros((len(forest.rules), self.width), np.float32)
        join_values = np.zeros((len(forest.joins), self.width), np.float32)
        stateful, absent = [], set(RuleKind) - forest.rules.kinds
        for feature in self.features:
            own = self.columns[feature.name]
            if getattr(feature, "kind", None) in absent:
                continue
            with blaming(f"the feature {feature.name!r}"):
                if hasattr(feature, "score_rules"):
                    _fill(rule_values, own, feature.score_rules(forest), feature)
                elif hasattr(feature, "score_rule"):
                    _fill(rule_values, own, self._rule_by_rule(feature, forest), feature)
                if hasattr(feature, "score_joins") and len(join_values):
                    _fill(join_values, own, feature.score_joins(forest), feature)
            if isinstance(feature, StatefulFeature):
                stateful.append((feature, own))
        self._check_finite(rule_values)
        self._check_finite(join_values)
        return Scorer(forest, weights, rule_values, join_values, stateful)

    def rescored(self, forest: Forest, listed: Derivations, weights: Doubles) -> Derivations:
        """The same, with what the features of whole translations add."""
        translations = listed.translations(forest, linked=True)
        added = np.zeros_like(listed.values)
        for feature in self.rerankers:
            with blaming(f"the feature {feature.name!r}"):
                given = feature.score_translations(forest.source, translations)
                _fill(added, self.columns[feature.name], given, feature)
        self._check_finite(added)
        values = listed.values + added
        return replace(listed, scores=(values * weights).sum(axis=1), values=values)

    def _rule_by_rule(self, feature: Any, forest: Forest) -> Floats:
        known = self._rule_values[feature.name]
        if len(known) > _REMEMBERED_RULES:
            known.clear()
        matches = np.flatnonzero(forest.rules.of_kind(getattr(feature, "kind", "path")))
        ids = forest.rules.ids[matches].tolist()
        for match, rule in zip(matches.tolist(), ids, strict=True):
            if rule not in known:
                known[rule] = feature.score_rule(forest.rules[match])
        values = np.zeros((len(forest.rules), len(feature.weights)), np.float32)
        if ids:
            values[matches] = _checked([known[rule] for rule in ids], len(ids), feature)
        return values

    def _check_finite(self, values: Floats) -> None:
        if not np.isfinite(values).all():
            column = np.isfinite(values).all(axis=0).argmin()
            name = next(name for name, own in self.columns.items() if column in own)
            raise PluginError(f"the feature {name!r} gave a value that is not a finite number")


def _fill(values: Floats, own: range, given: Any, feature: Any) -> None:
    values[:, own.start : own.stop] = _checked(given, len(values), feature)


def _checked(given: Any, rows: int, feature: Any) -> Floats:
    """A feature with one value may give it bare, instead of as a row of one."""
    values, width = np.asarray(given, np.float32), len(feature.weights)
    if values.shape == (rows,):
        values = values[:, None]
    if values.shape != (rows, width):
        raise PluginError(
            f"the feature {feature.name!r} must give {rows} rows of {width} values, "
            f"one for each of its weights, not the shape {values.shape}"
        )
    return values

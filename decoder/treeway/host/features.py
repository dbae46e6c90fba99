"""The host's side of feature plugins: their checks, and the adapter for those without `scorer`."""

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from inspect import signature
from numbers import Real
from typing import Any, Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from treeway.corpus.arrays import Arrays, Floats
from treeway.corpus.links import Links
from treeway.corpus.parallel import Corpus
from treeway.errors import PluginError
from treeway.grammar.kinds import RuleKind
from treeway.host.options import Options
from treeway.host.registry import Kind, Registry
from treeway.lm.model import LanguageModel
from treeway.progress import notice
from treeway.search.derivations import KBest
from treeway.search.feature import StatefulFeature
from treeway.search.feature_set import Feature, Part, Scorer, checked_rows
from treeway.search.kernels import Forest

_PARTS: dict[str, Part] = {
    "score_rule": "rules",
    "score_rules": "rules",
    "score_joins": "joins",
    "score_translations": "translations",
}
_REMEMBERED_RULES = 1_000_000


@dataclass(frozen=True)
class Resources:
    """What a feature's `load` is given, such as the `state` that its `fit` returned."""

    state: Arrays
    """What its `fit` returned."""
    language_model: LanguageModel
    second_language_model: LanguageModel | None = None


class FeaturePlugin(Protocol):
    name: str


@runtime_checkable
class Learning(FeaturePlugin, Protocol):
    def fit(self, corpus: Corpus, links: Links) -> Arrays:
        """Named arrays, which the model stores."""


@runtime_checkable
class Loading(FeaturePlugin, Protocol):
    def load(self, resources: Resources) -> None:
        """Called once, before any scoring."""


def create_feature(registry: Registry, name: str, options: Options) -> FeaturePlugin:
    plugin: FeaturePlugin = registry.create(Kind.FEATURE, name, options)
    weights = getattr(plugin, "weights", None)
    is_enough = bool(weights) or getattr(plugin, "scores", None) == ("faults",)
    if not (isinstance(weights, Mapping) and is_enough and all(map(_is_weight, weights.items()))):
        raise PluginError(
            f"the feature {name!r} needs `weights`: a dict with a name and a number for each value"
        )
    if not as_feature(plugin).scores:
        raise PluginError(
            f"the feature {name!r} needs `score_rule`, `score_rules`, `score_joins` or "
            "`score_translations`, or must extend treeway.Feature or treeway.StatefulFeature"
        )
    return plugin


def fit_feature(feature: Learning, corpus: Corpus, links: Links, jobs: int) -> Arrays:
    """A `fit` that can use several cores has a parameter `jobs`."""
    cores = {"jobs": jobs} if "jobs" in signature(feature.fit).parameters else {}
    return feature.fit(corpus, links, **cores)


def as_feature(plugin: FeaturePlugin) -> Feature:
    return plugin if isinstance(plugin, Feature) else _Adapter(plugin)


def notice_unused(features: Iterable[Feature], kinds: Collection[RuleKind], rerank: int) -> None:
    """Of those that a search with these kinds of rule, and lists of this length, never calls."""
    for feature in features:
        never = f"the feature {feature.name!r} is never called: it scores"
        if feature.kind in set(RuleKind) - set(kinds):
            notice(f"{never} {feature.kind} rules, and only {' and '.join(kinds)} rules are used")
        elif rerank == 1 and set(feature.scores) == {"translations"}:
            notice(f"{never} whole translations, and this search does not rerank")


class _Adapter(Feature):
    """A plugin with `score_*` methods, which may keep the present sentence's state on itself."""

    thread_safe = False

    def __init__(self, plugin: Any) -> None:
        self.name, self.weights, self._plugin = plugin.name, plugin.weights, plugin
        self._methods = [method for method in _PARTS if hasattr(plugin, method)]
        self._edges = plugin if isinstance(plugin, StatefulFeature) else None
        self.scores = tuple(_PARTS[method] for method in self._methods)
        if self._edges is not None:
            self.scores += ("edges",)
        by_rule = self._methods == ["score_rule"] and self._edges is None
        self._kind = getattr(plugin, "kind", "path" if by_rule else None)
        self.kind = None if "translations" in self.scores else self._kind
        self._known: dict[int, Any] = {}

    def scorer(self, forest: Forest) -> Scorer:
        plugin, rules, joins, rerank = self._plugin, None, None, None
        if "translations" in self.scores:
            rerank = partial(self._listed, forest)
        if self._kind in set(RuleKind) - forest.rules.kinds:
            return Scorer(translations=rerank)
        if "score_rules" in self._methods:
            rules = self._rows(plugin.score_rules(forest), len(forest.rules))
        elif "score_rule" in self._methods:
            rules = self._rule_by_rule(forest)
        if "joins" in self.scores and len(forest.joins):
            joins = self._rows(plugin.score_joins(forest), len(forest.joins))
        return Scorer(rules, joins, self._edges, rerank)

    def _listed(self, forest: Forest, best: KBest) -> Any:
        return self._plugin.score_translations(forest.source, list(best))

    def _rule_by_rule(self, forest: Forest) -> Floats:
        if len(self._known) > _REMEMBERED_RULES:
            self._known.clear()
        matches = np.flatnonzero(forest.rules.of_kind(self._kind or "path"))
        ids = forest.rules.ids[matches].tolist()
        for match, rule in zip(matches.tolist(), ids, strict=True):
            if rule not in self._known:
                self._known[rule] = self._plugin.score_rule(forest.rules[match])
        values = np.zeros((len(forest.rules), len(self.weights)), np.float32)
        if ids:
            values[matches] = self._rows([self._known[rule] for rule in ids], len(ids))
        return values

    def _rows(self, given: ArrayLike, rows: int) -> Floats:
        """A copy, since the plugin may fill the same array in its next call."""
        return checked_rows(given, rows, len(self.weights), self.name).copy()


def _is_weight(entry: tuple[object, object]) -> bool:
    name, weight = entry
    return isinstance(name, str) and isinstance(weight, Real) and math.isfinite(weight)

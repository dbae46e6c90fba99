"""What a feature plugin must do.

A feature has a `name`, and `weights`: a name and a default weight for each value that it gives.
It scores in one or more of five ways:

    score_rule(rule)      one rule of the feature's `kind`, by default "path"; it is remembered
    score_rules(forest)   a row for each of `forest.rules`, so it may look at the sentence
    score_joins(forest)   a row for each of `forest.joins`
    score_translations(source, translations)
                          a row for each of the best translations, which are then reranked
    by extending `StatefulFeature`, to see the words on either side of a join

If it learns, `fit(corpus, links)` returns named arrays, which the host stores in the model.
`load(resources)` is called before any scoring.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

from treeway.corpus.arrays import Arrays
from treeway.errors import PluginError
from treeway.host.options import Options
from treeway.host.registry import Kind, Registry
from treeway.lm.model import LanguageModel
from treeway.search.feature import StatefulFeature

_SCORED = ("rule", "rules", "joins", "translations")


@dataclass(frozen=True)
class Resources:
    """What a feature can draw on."""

    state: Arrays
    """What its `fit` returned."""
    language_model: LanguageModel


def create_feature(registry: Registry, name: str, options: Options) -> Any:
    feature = registry.create(Kind.FEATURE, name, options)
    weights = getattr(feature, "weights", None)
    if not isinstance(weights, Mapping) or not weights or not all(map(_is_weight, weights.items())):
        raise PluginError(
            f"the feature {name!r} needs `weights`: a dict with a name and a number for each value"
        )
    scores = any(hasattr(feature, f"score_{what}") for what in _SCORED)
    if not scores and not isinstance(feature, StatefulFeature):
        raise PluginError(
            f"the feature {name!r} needs `score_rule`, `score_rules`, `score_joins` or "
            "`score_translations`, or must extend treeway.StatefulFeature"
        )
    return feature


def _is_weight(entry: tuple[object, object]) -> bool:
    name, weight = entry
    return isinstance(name, str) and isinstance(weight, Real) and math.isfinite(weight)

"""Features of phrase and tree rules, and of the glue between them."""

from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

import treeway

Rows = NDArray[Any]


def _values(forest: treeway.Forest, kind: str, *more: Rows) -> Rows:
    rules = forest.rules
    scores = [rules.score(name) for name in ("direct", "inverse", "lexical", "inverse_lexical")]
    counts = [np.ones(len(rules)), rules.output_words, rules.deletions, 1 / rules.score("count")]
    return (np.array([*np.log(scores), *counts, *more], np.float32) * rules.of_kind(kind)).T


class PhraseScores:
    """Each phrase's four log probabilities, its words, its unlinked words and its rarity."""

    name = "phrases"
    kind = "phrase"
    weights: ClassVar = {
        **{"direct": 1.8, "inverse": 2.3, "lexical": -0.3, "lexical-inverse": -0.2},
        **{"rules": 0.0, "words": 3.8, "unlinked": 2.3, "rare": -6.5},
    }

    def score_rules(self, forest: treeway.Forest) -> Rows:
        return _values(forest, self.kind)


class TreeScores:
    """The same for tree rules, and their sites: one that takes any target label counts twice."""

    name = "trees"
    kind = "tree"
    weights: ClassVar = {
        **{"direct": 1.8, "inverse": 2.3, "lexical": -0.8, "lexical-inverse": 0.0},
        **{"rules": -0.3, "words": 3.2, "unlinked": 2.3, "rare": -5.5, "sites": -0.2},
    }

    def score_rules(self, forest: treeway.Forest) -> Rows:
        return _values(forest, self.kind, forest.rules.backoffs)


class Glue:
    """Words that are copied for want of a rule, and joins that no rule stands behind."""

    name = "glue"
    weights: ClassVar = {"copies": -30.0, "straight": 0.7, "inverted": -4.0}

    def score_rules(self, forest: treeway.Forest) -> Rows:
        return np.outer(forest.rules.of_kind("copy"), [1, 0, 0])

    def score_joins(self, forest: treeway.Forest) -> Rows:
        free, inverted = forest.free_joins, forest.joins[:, 3] > 0
        return np.array([np.zeros_like(free), free & ~inverted, free & inverted]).T

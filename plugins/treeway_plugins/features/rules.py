"""The features that need nothing but the rule table.

Among path rules every word has a single-node rule, and every arc lies in one longer rule. The two
kinds say different things, so most values come once for each. The default weights are the mean of
those tuned for French, German and Turkish. Some are negative since a longer rule repeats words that
single-node rules have already scored.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

import treeway

Rows = NDArray[Any]


def _by_kind(forest: treeway.Forest, *columns: Rows) -> Rows:
    """The columns for single-node rules, then the same columns for longer rules."""
    values, sizes = np.array(columns), _sizes(forest)
    return np.concatenate([values * (sizes == 1), values * (sizes > 1)]).T


def _sizes(forest: treeway.Forest) -> Rows:
    """The nodes of each path rule, and 0 for other rules."""
    return forest.rules.sizes * forest.rules.of_kind("path")


class _OfPaths(treeway.Feature):
    kind = "path"
    deterministic = True


class RuleProbability(_OfPaths):
    """log P(T|S) and log P(S|T)."""

    name = "rule-probability"
    weights = {"word": 0.0, "word-inverse": 1.5, "path": 3.0, "path-inverse": 1.0}

    def scorer(self, forest: treeway.Forest) -> treeway.Scorer:
        direct, inverse = forest.rules.score("direct"), forest.rules.score("inverse")
        return treeway.Scorer(_by_kind(forest, np.log(direct), np.log(inverse)))


class LexicalWeight(_OfPaths):
    """How well a rule's words translate each other, in both directions."""

    name = "lexical-weight"
    weights = {"word": 0.5, "word-inverse": 1.5, "path": -0.3, "path-inverse": -1.2}

    def scorer(self, forest: treeway.Forest) -> treeway.Scorer:
        direct, inverse = forest.rules.score("lexical"), forest.rules.score("inverse_lexical")
        return treeway.Scorer(_by_kind(forest, np.log(direct), np.log(inverse)))


class WordCount(_OfPaths):
    """Target words: those that translate a source word, and those that an arc inserts."""

    name = "word-count"
    weights = {"translated": 2.7, "inserted": 0.6}

    def scorer(self, forest: treeway.Forest) -> treeway.Scorer:
        return treeway.Scorer(_by_kind(forest, forest.rules.output_words))


class RuleCount(_OfPaths):
    """Rules with arcs, and how rarely the rules were seen."""

    name = "rule-count"
    weights = {"paths": 0.2, "rare-words": -0.8, "rare-paths": -3.3}

    def scorer(self, forest: treeway.Forest) -> treeway.Scorer:
        rarity = _by_kind(forest, 1 / forest.rules.score("count"))
        return treeway.Scorer(np.column_stack([_sizes(forest) > 1, rarity]))


class Deletions(_OfPaths):
    """Source words without a translation, and those of them that a longer rule vouches for."""

    name = "deletions"
    weights = {"words": 0.0, "in-paths": 0.2}

    def scorer(self, forest: treeway.Forest) -> treeway.Scorer:
        return treeway.Scorer(_by_kind(forest, forest.rules.deletions))


class Backoff(_OfPaths):
    """Rules with one wildcard and with two, for single arcs and for longer paths."""

    name = "backoff"
    weights = {"arc-one": -2.7, "arc-two": -2.7, "path-one": -3.6, "path-two": -4.0}

    def scorer(self, forest: treeway.Forest) -> treeway.Scorer:
        rules, sizes = forest.rules, _sizes(forest)
        arc, longer = sizes == 2, sizes > 2
        one, two = rules.backoffs == 1, rules.backoffs > 1
        return treeway.Scorer(np.array([arc & one, arc & two, longer & one, longer & two]).T)


def _values(forest: treeway.Forest, kind: str, *more: Rows) -> Rows:
    rules = forest.rules
    scores = [rules.score(name) for name in ("direct", "inverse", "lexical", "inverse_lexical")]
    counts = [np.ones(len(rules)), rules.output_words, rules.deletions, 1 / rules.score("count")]
    return (np.array([*np.log(scores), *counts, *more], np.float32) * rules.of_kind(kind)).T


class PhraseScores(treeway.Feature):
    """Each phrase's four log probabilities, its words, its unlinked words and its rarity."""

    name = "phrases"
    deterministic = True
    kind = "phrase"
    weights = {
        **{"direct": 1.8, "inverse": 2.3, "lexical": -0.3, "lexical-inverse": -0.2},
        **{"rules": 0.0, "words": 3.8, "unlinked": 2.3, "rare": -6.5},
    }

    def scorer(self, forest: treeway.Forest) -> treeway.Scorer:
        return treeway.Scorer(_values(forest, self.kind))


class TreeScores(treeway.Feature):
    """The same for tree rules, and their sites: one that takes any target label counts twice."""

    name = "trees"
    deterministic = True
    kind = "tree"
    weights = {
        **{"direct": 1.8, "inverse": 2.3, "lexical": -0.8, "lexical-inverse": 0.0},
        **{"rules": -0.3, "words": 3.2, "unlinked": 2.3, "rare": -5.5, "sites": -0.2},
    }

    def scorer(self, forest: treeway.Forest) -> treeway.Scorer:
        return treeway.Scorer(_values(forest, self.kind, forest.rules.backoffs))


class Glue(treeway.Feature):
    """Words that are copied for want of a rule, and joins that no rule stands behind."""

    name = "glue"
    deterministic = True
    weights = {"copies": -30.0, "straight": 0.7, "inverted": -4.0}

    def scorer(self, forest: treeway.Forest) -> treeway.Scorer:
        free, inverted = forest.free_joins, forest.joins[:, 3] > 0
        joins = np.array([np.zeros_like(free), free & ~inverted, free & inverted]).T
        return treeway.Scorer(np.outer(forest.rules.of_kind("copy"), [1, 0, 0]), joins)

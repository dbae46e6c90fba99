"""Features of path rules that depend on the rule alone.

In the forest every word has a single-node rule, and every arc lies in one longer rule. The two
kinds say different things, so most values come once for each. The default weights are the mean of
those tuned for French, German and Turkish. Some are negative since a longer rule repeats words that
single-node rules have already scored.
"""

from typing import Any, ClassVar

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


class RuleProbability:
    """log P(T|S) and log P(S|T)."""

    name = "rule-probability"
    kind = "path"
    weights: ClassVar = {"word": 0.0, "word-inverse": 1.5, "path": 3.0, "path-inverse": 1.0}

    def score_rules(self, forest: treeway.Forest) -> Rows:
        rules = forest.rules
        return _by_kind(forest, np.log(rules.score("direct")), np.log(rules.score("inverse")))


class LexicalWeight:
    """How well a rule's words translate each other, in both directions."""

    name = "lexical-weight"
    kind = "path"
    weights: ClassVar = {"word": 0.5, "word-inverse": 1.5, "path": -0.3, "path-inverse": -1.2}

    def score_rules(self, forest: treeway.Forest) -> Rows:
        direct, inverse = forest.rules.score("lexical"), forest.rules.score("inverse_lexical")
        return _by_kind(forest, np.log(direct), np.log(inverse))


class WordCount:
    """Target words: those that translate a source word, and those that an arc inserts."""

    name = "word-count"
    kind = "path"
    weights: ClassVar = {"translated": 2.7, "inserted": 0.6}

    def score_rules(self, forest: treeway.Forest) -> Rows:
        return _by_kind(forest, forest.rules.output_words)


class RuleCount:
    """Rules with arcs, and how rarely the rules were seen."""

    name = "rule-count"
    kind = "path"
    weights: ClassVar = {"paths": 0.2, "rare-words": -0.8, "rare-paths": -3.3}

    def score_rules(self, forest: treeway.Forest) -> Rows:
        rarity = _by_kind(forest, 1 / forest.rules.score("count"))
        return np.column_stack([_sizes(forest) > 1, rarity])


class Deletions:
    """Source words without a translation, and those of them that a longer rule vouches for."""

    name = "deletions"
    kind = "path"
    weights: ClassVar = {"words": 0.0, "in-paths": 0.2}

    def score_rules(self, forest: treeway.Forest) -> Rows:
        return _by_kind(forest, forest.rules.deletions)


class Backoff:
    """Rules with one wildcard and with two, for single arcs and for longer paths."""

    name = "backoff"
    kind = "path"
    weights: ClassVar = {"arc-one": -2.7, "arc-two": -2.7, "path-one": -3.6, "path-two": -4.0}

    def score_rules(self, forest: treeway.Forest) -> Rows:
        rules, sizes = forest.rules, _sizes(forest)
        arc, longer = sizes == 2, sizes > 2
        one, two = rules.backoffs == 1, rules.backoffs > 1
        return np.array([arc & one, arc & two, longer & one, longer & two]).T

"""The features that need nothing but the rule table.

Among path rules every word has a single-node rule, and every arc lies in one longer rule. The two
kinds say different things, so most values come once for each. The default weights are the mean of
those tuned for French, German and Turkish. Some are negative since a longer rule repeats words that
single-node rules have already scored.
"""

from itertools import product

import numpy as np

import treeway
from treeway_plugins.features.kernels import Columns, Of, Value, free_joins

_BOTH_KINDS = (Of.WORDS, Of.PATHS)
_OF_SPANS = (
    *(Value.LOG_DIRECT, Value.LOG_INVERSE, Value.LOG_LEXICAL, Value.LOG_INVERSE_LEXICAL),
    *(Value.ONE, Value.OUTPUT_WORDS, Value.DELETIONS, Value.RARITY),
)


class _FromTable(treeway.Feature):
    deterministic = True
    columns: Columns
    """What each of its weights is for."""

    def scorer(self, forest: treeway.Forest) -> treeway.Scorer:
        return treeway.Scorer(self.columns.of(forest.rules))


class _OfPaths(_FromTable):
    kind = "path"


class RuleProbability(_OfPaths):
    """log P(T|S) and log P(S|T)."""

    name = "rule-probability"
    weights = {"word": 0.0, "word-inverse": 1.5, "path": 3.0, "path-inverse": 1.0}
    columns = Columns(*product(_BOTH_KINDS, [Value.LOG_DIRECT, Value.LOG_INVERSE]))


class LexicalWeight(_OfPaths):
    """How well a rule's words translate each other, in both directions."""

    name = "lexical-weight"
    weights = {"word": 0.5, "word-inverse": 1.5, "path": -0.3, "path-inverse": -1.2}
    columns = Columns(*product(_BOTH_KINDS, [Value.LOG_LEXICAL, Value.LOG_INVERSE_LEXICAL]))


class WordCount(_OfPaths):
    """Target words: those that translate a source word, and those that an arc inserts."""

    name = "word-count"
    weights = {"translated": 2.7, "inserted": 0.6}
    columns = Columns(*product(_BOTH_KINDS, [Value.OUTPUT_WORDS]))


class RuleCount(_OfPaths):
    """Rules with arcs, and how rarely the rules were seen."""

    name = "rule-count"
    weights = {"paths": 0.2, "rare-words": -0.8, "rare-paths": -3.3}
    columns = Columns((Of.PATHS, Value.ONE), *product(_BOTH_KINDS, [Value.RARITY]))


class Deletions(_OfPaths):
    """Source words without a translation, and those of them that a longer rule vouches for."""

    name = "deletions"
    weights = {"words": 0.0, "in-paths": 0.2}
    columns = Columns(*product(_BOTH_KINDS, [Value.DELETIONS]))


class Backoff(_OfPaths):
    """Rules with one wildcard and with two, for single arcs and for longer paths."""

    name = "backoff"
    weights = {"arc-one": -2.7, "arc-two": -2.7, "path-one": -3.6, "path-two": -4.0}
    columns = Columns(
        *product([Of.ARCS, Of.LONGER_PATHS], [Value.ONE_BACKOFF, Value.MORE_BACKOFFS])
    )


class Breaks(_OfPaths):
    """Straight and inverted joins that take the place of an arc, as a wrong parse calls for."""

    name = "breaks"
    weights = {"straight": -6.0, "inverted": -7.0}

    def scorer(self, forest: treeway.Forest) -> treeway.Scorer:
        joins = free_joins(forest.joins, forest.free_joins.view(np.uint8))
        return treeway.Scorer(joins=joins[:, 1:])


class PhraseScores(_FromTable):
    """Each phrase's four log probabilities, its words, its unlinked words and its rarity."""

    name = "phrases"
    kind = "phrase"
    weights = {
        **{"direct": 1.8, "inverse": 2.3, "lexical": -0.3, "lexical-inverse": -0.2},
        **{"rules": 0.0, "words": 3.8, "unlinked": 2.3, "rare": -6.5},
    }
    columns = Columns(*product([Of.PHRASES], _OF_SPANS))


class TreeScores(_FromTable):
    """The same for tree rules, and their sites: one that takes any target label counts twice."""

    name = "trees"
    kind = "tree"
    weights = {
        **{"direct": 1.8, "inverse": 2.3, "lexical": -0.8, "lexical-inverse": 0.0},
        **{"rules": -0.3, "words": 3.2, "unlinked": 2.3, "rare": -5.5, "sites": -0.2},
    }
    columns = Columns(*product([Of.TREES], [*_OF_SPANS, Value.BACKOFFS]))


class Glue(_FromTable):
    """Words that are copied for want of a rule, and joins that no rule stands behind."""

    name = "glue"
    weights = {"copies": -30.0, "straight": 0.7, "inverted": -4.0}
    columns = Columns(*product([Of.COPIES], [Value.ONE, Value.NOTHING, Value.NOTHING]))

    def scorer(self, forest: treeway.Forest) -> treeway.Scorer:
        joins = free_joins(forest.joins, forest.free_joins.view(np.uint8))
        return treeway.Scorer(self.columns.of(forest.rules), joins)

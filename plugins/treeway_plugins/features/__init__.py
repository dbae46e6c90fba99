"""The built-in features."""

import treeway


@treeway.hookimpl
def treeway_features() -> list[type]:
    from treeway_plugins.features import path_rules, span_rules
    from treeway_plugins.features.alignment_tree import AlignmentTreeFeature
    from treeway_plugins.features.joins import Joins
    from treeway_plugins.features.language_model import LanguageModelFeature
    from treeway_plugins.features.network.feature import Network
    from treeway_plugins.features.order import DependentOrder

    return [
        path_rules.RuleProbability,
        path_rules.LexicalWeight,
        LanguageModelFeature,
        path_rules.WordCount,
        path_rules.RuleCount,
        path_rules.Deletions,
        path_rules.Backoff,
        DependentOrder,
        span_rules.PhraseScores,
        span_rules.TreeScores,
        span_rules.Glue,
        Joins,
        AlignmentTreeFeature,
        Network,
    ]

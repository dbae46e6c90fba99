"""The built-in features."""

import treeway


@treeway.hookimpl
def treeway_features() -> list[type]:
    from treeway_plugins.features import rules
    from treeway_plugins.features.language_model import LanguageModelFeature
    from treeway_plugins.features.order import DependentOrder

    return [
        rules.RuleProbability,
        rules.LexicalWeight,
        LanguageModelFeature,
        rules.WordCount,
        rules.RuleCount,
        rules.Deletions,
        rules.Backoff,
        DependentOrder,
    ]

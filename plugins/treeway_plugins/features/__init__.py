"""The built-in features: a module or a folder each, but `rules` has all that read the rule table.

Three kernels are no feature. `hashed` is the classifier of `joins` and `order`, `ngram_lookup`
reads the tables of `language_model`, and `values` makes the arrays that the others fill.
"""

import treeway


@treeway.hookimpl
def treeway_features() -> list[type]:
    from treeway_plugins.features import rules
    from treeway_plugins.features.alignment_tree import AlignmentTreeFeature
    from treeway_plugins.features.classes.feature import WordClasses
    from treeway_plugins.features.joins import Joins
    from treeway_plugins.features.kernels import LanguageModelFeature, SecondLanguageModel
    from treeway_plugins.features.network.feature import Network
    from treeway_plugins.features.omissions import Omissions
    from treeway_plugins.features.order import DependentOrder
    from treeway_plugins.features.varieties import Varieties

    return [
        rules.RuleProbability,
        rules.LexicalWeight,
        LanguageModelFeature,
        SecondLanguageModel,
        rules.WordCount,
        rules.RuleCount,
        rules.Deletions,
        rules.Backoff,
        rules.Breaks,
        DependentOrder,
        rules.PhraseScores,
        rules.TreeScores,
        rules.Glue,
        Joins,
        AlignmentTreeFeature,
        Network,
        WordClasses,
        Omissions,
        Varieties,
    ]

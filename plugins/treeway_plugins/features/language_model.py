"""The language model feature."""

from typing import ClassVar

from treeway_plugins.features.ngram_scorer import NgramScorer


class LanguageModelFeature(NgramScorer):
    """The log10 probability that the model's n-gram language model gives the translation."""

    name = "language-model"
    weights: ClassVar = {"log10": 4.4}

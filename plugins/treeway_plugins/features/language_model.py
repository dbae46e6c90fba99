"""The language model feature."""

import threading

import treeway
from treeway_plugins.features.ngram_scorer import NgramScorer, Queries


class LanguageModelFeature(treeway.Feature):
    """The log10 probability that the model's n-gram language model gives the translation."""

    name = "language-model"
    weights = {"log10": 4.4}
    scores = ("edges",)

    def load(self, resources: treeway.Resources) -> None:
        self._model, self._thread = resources.language_model, threading.local()

    def scorer(self, forest: treeway.Forest) -> treeway.Scorer:
        """Each thread remembers KenLM's answers for itself, which changes no score."""
        queries = getattr(self._thread, "queries", None)
        if queries is None or queries.is_full():
            queries = self._thread.queries = Queries(self._model)
        return treeway.Scorer(edges=NgramScorer(queries, forest))

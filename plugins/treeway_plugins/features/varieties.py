"""Lets tuning choose among the spellings, dialects and domains that a corpus has mixed.

The training targets are clustered by their letter bigrams. A word has a value for each cluster:
the share of its occurrences that lie there, less that share of all words. Untuned, nothing changes.
"""

from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

import treeway
from treeway_plugins.arrays import Doubles

if TYPE_CHECKING:
    from scipy.sparse import csr_array

    Counts = csr_array[np.float64]

_VARIETIES = 4
_ITERATIONS = 20
_SAMPLE = 20_000
"""The most sentences that are clustered, and that are counted at once."""
_SMOOTHING = 0.5
_LETTER, _SHARE = 0.5, 4.0
"""These scale the values to the size of other features', so that tuning moves them as readily."""


class Varieties(treeway.Feature):
    """How typical the target words are of each variety of the training text, and their letters."""

    name = "varieties"
    deterministic = True
    weights = {"letters": 0.0, **{str(number + 1): 0.0 for number in range(_VARIETIES)}}

    def fit(self, corpus: treeway.Corpus, links: treeway.Links) -> treeway.Arrays:
        text, stride = corpus.target, len(corpus) // _SAMPLE + 1
        bigrams, counts = _bigrams(text), np.zeros((len(text.vocabulary), _VARIETIES))
        models = _mixture(_word_counts(text.take(np.arange(0, len(text), stride))) @ bigrams)
        for first in range(stride):
            words = _word_counts(text.take(np.arange(first, len(text), stride)))
            counts += np.asarray(words.T @ _posteriors(words @ bigrams, models))
        usual = counts.sum(axis=0) / counts.sum()
        shares = (counts + _SMOOTHING * usual) / (counts.sum(axis=1, keepdims=True) + _SMOOTHING)
        letters = np.array([sum(map(str.isalpha, word)) for word in text.vocabulary])
        values = np.column_stack([_LETTER * letters, _SHARE * (shares - usual)])
        return {"values": values.astype(np.float32)}

    def load(self, resources: treeway.Resources) -> None:
        """A last row of zeros serves the words that the corpus did not have."""
        self._values = np.vstack([resources.state["values"], np.zeros((1, len(self.weights)))])

    def scorer(self, forest: treeway.Forest) -> treeway.Scorer:
        output = forest.rules.output
        sums = np.zeros((len(output.values) + 1, len(self.weights)))
        np.cumsum(self._values.take(output.values, axis=0, mode="clip"), axis=0, out=sums[1:])
        return treeway.Scorer(np.diff(sums[output.offsets], axis=0).astype(np.float32))


def _word_counts(text: treeway.Text) -> "Counts":
    """A row for each sentence, and a column for each word."""
    from scipy.sparse import csr_array

    cells = np.ones(len(text.ids)), np.array(text.ids), np.array(text.offsets)
    return csr_array(cells, shape=(len(text), len(text.vocabulary)))


def _bigrams(text: treeway.Text) -> "Counts":
    """A row for each word, and a column for each pair of neighbouring letters."""
    from scipy.sparse import csr_array

    columns: dict[tuple[str, str], int] = {}
    cells = [
        (row, columns.setdefault(pair, len(columns)))
        for row, word in enumerate(text.vocabulary)
        for pair in pairwise(f" {word} ")
    ]
    rows, pairs = np.array(cells).T
    return csr_array((np.ones(len(cells)), (rows, pairs)))


def _mixture(sentences: "Counts") -> Doubles:
    """For each variety a column of the bigrams' log probabilities, by EM from a random start."""
    posteriors = np.random.default_rng(0).dirichlet(np.ones(_VARIETIES), sentences.shape[0])
    for _ in range(_ITERATIONS):
        counts = np.asarray(sentences.T @ posteriors) + _SMOOTHING
        models: Doubles = np.log(counts / counts.sum(axis=0))
        posteriors = _posteriors(sentences, models)
    return models


def _posteriors(sentences: "Counts", models: Doubles) -> Doubles:
    scores = np.asarray(sentences @ models)
    odds = np.exp(scores - scores.max(axis=1, keepdims=True))
    return np.asarray(odds / odds.sum(axis=1, keepdims=True))

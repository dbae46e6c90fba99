"""Minimum Bayes risk over a k-best list, in the linear-time form of DeNero et al. (2009)."""

from dataclasses import dataclass

import numpy as np

from treeway.corpus.arrays import Doubles
from treeway.search.derivations import Derivations
from treeway.search.gain import Gain, ToWords
from treeway.search.kernels import Forest

_SMOOTHING = 0.01


@dataclass(frozen=True)
class Consensus:
    gain: Gain
    scale: float
    """From scores to log probabilities."""

    def agreement(self, listed: Derivations, forest: Forest, to_words: ToWords | None) -> Doubles:
        """The gain of each translation against the n-gram counts that the list expects."""
        shares = np.exp(self.scale * (listed.scores - listed.scores.max()))
        statistics = self.gain.statistics(
            listed.words, forest.word, to_words, shares / shares.sum()
        )
        if self.gain is Gain.BLEU:  # Else it is 0 for every translation of under four words.
            statistics += _SMOOTHING
        return self.gain.objective(statistics)

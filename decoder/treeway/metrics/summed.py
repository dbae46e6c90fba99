"""BLEU, chrF and TER as sums of each sentence's statistics, which resampling needs.

sacrebleu does the counting and the arithmetic, but has no public name for either step.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from sacrebleu.metrics import base
from sacrebleu.metrics.bleu import BLEU
from sacrebleu.metrics.chrf import CHRF
from sacrebleu.metrics.ter import TER

from treeway.corpus.arrays import Doubles
from treeway.errors import TreewayError
from treeway.metrics.texts import without_blanks
from treeway.metrics.tokenisers import check_tokenizer

METRICS = ("BLEU", "chrF", "TER")


class Metric:
    """One of `METRICS`. Text is taken as tokenised unless `tokenize` names a tokeniser."""

    def __init__(self, name: str, tokenize: str = "none") -> None:
        check_tokenizer(tokenize)
        self.name = name
        self.lower_is_better = name == "TER"
        self._metric: base.Metric
        if name == "BLEU":
            self._metric = BLEU(tokenize=tokenize, force=True)
        else:
            self._metric = {"chrF": CHRF, "TER": TER}[name]()

    def statistics(self, hypotheses: Sequence[str], *references: Sequence[str]) -> Doubles:
        """A row for each sentence."""
        for sentences in references:
            if len(sentences) != len(hypotheses):  # sacrebleu would score them all the same.
                raise TreewayError(
                    f"there are {len(hypotheses):,} hypotheses but {len(sentences):,} references; "
                    "they must pair up one to one"
                )
        present: list[Any] = without_blanks(references)  # sacrebleu's types leave out its None.
        return np.array(self._metric._extract_corpus_statistics(hypotheses, present), float)

    def score(self, totals: Doubles) -> float:
        """The score, from 0 to 100, of the sentences whose rows add up to `totals`."""
        return float(self._metric._compute_score_from_stats(totals.tolist()).score)

    def words(self, sentence: str) -> list[str]:
        """The tokens that this metric sees."""
        return self._metric._preprocess_segment(sentence).split()

    def signature(self, references: int) -> str:
        self._metric.num_refs = references
        return str(self._metric.get_signature())

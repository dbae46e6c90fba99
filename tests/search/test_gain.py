import random

import numpy as np
import pytest
from sacrebleu.metrics import BLEU, CHRF

from treeway.corpus.arrays import Ragged
from treeway.search.gain import Gain

TOKENS = ["a", "ab", "ä𝒳", "b+", "(a)", "'b", ".", "a\u00a0b"]
PEERS = {
    Gain.BLEU: BLEU(tokenize="none", smooth_method="none"),
    Gain.CHRF: CHRF(),
    Gain.CHRF_WORDS: CHRF(word_order=2),
}


def joined(tokens):
    return " ".join(tokens).replace("+ ", "").split()


def statistics(gain, output, reference, to_words=None):
    rows = Ragged.from_rows([output, reference])
    return gain.statistics(rows, TOKENS.__getitem__, to_words, np.array([0.0, 1.0]))[0]


@pytest.mark.parametrize("longest", [2, 12, 300])
@pytest.mark.parametrize("to_words", [None, joined])
@pytest.mark.parametrize("gain", Gain)
def test_the_statistics_give_sacrebleus_score_of_the_words(gain, to_words, longest):
    rng = random.Random(1)
    known = range(len(TOKENS) - (gain is Gain.BLEU and to_words is None))
    outputs, references = (
        [rng.choices(known, k=rng.randint(least, longest)) for _ in range(600 // longest)]
        for least in (0, 1)
    )
    totals = sum(
        statistics(gain, *pair, to_words) for pair in zip(outputs, references, strict=True)
    )
    found, wanted = (
        [" ".join((to_words or list)([TOKENS[at] for at in row])) for row in side]
        for side in (outputs, references)
    )
    assert gain.score(totals) == pytest.approx(PEERS[gain].corpus_score(found, [wanted]).score)


def test_padding_raises_chrf_but_not_the_objective():
    gain, reference = Gain.CHRF_WORDS, [1, 1, 1, 2, 2, 2]
    even, padded = (statistics(gain, row, reference) for row in ([1] * 6, [1] * 6 + [2] * 3))
    assert gain.objective(even) == gain.score(even) < gain.score(padded)
    short, padded = (statistics(gain, row, reference) for row in ([1] * 6, [1] * 12 + [2] * 3))
    assert gain.score(padded) > gain.score(short) > gain.objective(padded)


def test_chrf_output_may_be_a_tenth_longer_before_it_pays():
    def paid(words):
        row = statistics(Gain.CHRF, [1] * words, [1] * 20)
        return Gain.CHRF.objective(row) / Gain.CHRF.score(row)

    assert [paid(21), paid(22), paid(33)] == pytest.approx([1, 1, np.exp(-0.5)])

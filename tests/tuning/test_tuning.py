from dataclasses import replace

import numpy as np

import treeway
from treeway.corpus.arrays import Ragged
from treeway.metrics.bleu import score
from treeway.search.gain import Gain
from treeway.tuning import loop
from treeway.tuning.loop import TuningSettings, tune
from treeway.tuning.mira import Candidates, optimise


def test_mira_finds_the_feature_that_predicts_bleu():
    rng = np.random.default_rng(1)
    lists = []
    for _ in range(50):
        right = rng.integers(0, 11, 20)
        outputs = Ragged.from_rows([[*range(n), *[99] * (10 - n)] for n in [*right, 10]])
        values = np.column_stack([right, rng.normal(size=20)]).astype(np.float32)
        lists.append(
            Candidates(values, Gain.BLEU.statistics(outputs, str, None, np.eye(21)[20])[:20])
        )
    weights = optimise(lists, np.array([-1.0, 1.0]), 10, 0.01, rng)
    assert all(c.values[(c.values @ weights).argmax(), 0] == c.values[:, 0].max() for c in lists)


def test_tuning_mends_bad_weights(demo_model, demo_test):
    decoder = treeway.load(demo_model)._decoder
    references = [" ".join(sentence.words) for sentence in demo_test.target]

    def quality(weights):
        outputs = [replace(decoder, weights=weights).decode(s, 1)[0].text for s in demo_test.source]
        return score(outputs, references).bleu

    bad = np.zeros_like(decoder.weights)
    rng = np.random.default_rng(0)
    tuned, _ = tune(
        replace(decoder, weights=bad), list(demo_test), Gain.BLEU, TuningSettings(), 1, rng
    )
    assert quality(bad) < 50 < 80 < quality(tuned)


def test_tuning_goes_back_to_weights_that_were_clearly_better(demo_model, demo_test, monkeypatch):
    decoder, rng = treeway.load(demo_model)._decoder, np.random.default_rng(0)
    monkeypatch.setattr(loop, "optimise", lambda lists, weights, *_: np.zeros_like(weights))
    tuned, lists = tune(decoder, list(demo_test), Gain.BLEU, TuningSettings(rounds=1), 1, rng)
    assert np.array_equal(tuned, decoder.weights)
    assert Gain.BLEU.score(sum(each.statistics[0] for each in lists)) > 80


def test_each_pair_has_one_turn_in_the_rounds_that_learn(demo_model, demo_test, monkeypatch):
    decoder, pools = treeway.load(demo_model)._decoder, []
    monkeypatch.setattr(loop, "_LEAST_PAIRS", 1)
    monkeypatch.setattr(loop, "optimise", lambda lists, old, *_: pools.append(len(lists)) or old)
    _, lists = tune(
        decoder, list(demo_test)[:8], Gain.BLEU, TuningSettings(), 1, np.random.default_rng(0)
    )
    assert (pools, len(lists)) == ([3, 6, 8], 8)

from dataclasses import replace

import numpy as np
import pytest

import treeway
from treeway.corpus.arrays import Ragged
from treeway.metrics.bleu import score
from treeway.search.gain import Gain
from treeway.tuning import loop
from treeway.tuning.loop import TuningSettings, tune
from treeway.tuning.mira import Candidates, optimise
from treeway.tuning.risk import Risk, minimise_risk


def random_lists(gain):
    """The first value counts the right words, the second is noise, and the third never varies."""
    rng, lists = np.random.default_rng(1), []
    for number in range(300):
        right = rng.integers(0, 11, 20)
        outputs = [[*range(n), *range(20, 20 + rng.integers(9, 12) - n)] for n in right]
        rows = Ragged.from_rows([*outputs, range(10)])
        values = np.column_stack([right, rng.normal(size=20), [number / 7] * 20])
        statistics = gain.statistics(rows, lambda word: chr(97 + word), None, np.eye(21)[20])
        lists.append(Candidates(values.astype(np.float32), statistics[:20]))
    return lists


@pytest.mark.parametrize("gain", Gain)
def test_each_optimiser_finds_the_feature_that_predicts_the_metric(gain):
    lists, start = random_lists(gain), np.array([-1.0, 1.0, 3.0])
    by_mira = optimise(lists, start, 10, 0.01, np.random.default_rng(1))
    for weights in (by_mira, minimise_risk(lists, gain, start)):
        right = [each.values[(each.values @ weights).argmax(), 0] for each in lists]
        assert np.mean(right) > 9
        assert weights[2] == 3


@pytest.mark.parametrize("gain", Gain)
def test_the_gradient_is_the_slope_of_the_risk(gain):
    risk, at = Risk(random_lists(gain), gain, np.ones(3)), np.array([0.3, -0.2, 0.0])
    slopes = [(risk(at + step)[0] - risk(at - step)[0]) / 0.02 for step in np.eye(3) * 0.01]
    assert risk(at)[1] == pytest.approx(slopes, rel=0.02, abs=0.1)


def test_lists_that_teach_nothing_change_nothing():
    empty = Candidates(np.ones((1, 2), np.float32), np.zeros((1, 12), np.float32))
    assert minimise_risk([empty], Gain.BLEU, np.array([1.0, 2.0])).tolist() == [1, 2]


def test_auto_takes_chrf_where_bleu_gives_no_signal(demo_model, demo_test):
    decoder, pairs = treeway.load(demo_model)._decoder, list(demo_test)[:10]
    backwards = [treeway.Pair(p.source, treeway.Sentence(p.target.words[::-1])) for p in pairs]
    assert loop._suited_metric(decoder, pairs, 1) is Gain.BLEU
    assert loop._suited_metric(decoder, backwards, 1) is Gain.CHRF_WORDS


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

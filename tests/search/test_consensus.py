import shutil
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import treeway
from treeway.corpus.arrays import Ragged
from treeway.search.consensus import Consensus
from treeway.search.gain import Gain
from treeway.translation.joining import best_choices
from treeway.tuning import loop


def test_matches_are_clipped_by_the_expected_counts():
    rng = np.random.default_rng(1)
    rows = [rng.integers(0, 9, rng.integers(0, 40)).tolist() for _ in range(40)]
    shares = rng.dirichlet(np.ones(len(rows)))
    found = Gain.BLEU.statistics(Ragged.from_rows(rows), str, None, shares)
    for n in range(1, 5):
        counts = [Counter(zip(*(row[at:] for at in range(n)), strict=False)) for row in rows]
        clipped = [
            sum(min(own[gram], shares @ [each[gram] for each in counts]) for gram in own)
            for own in counts
        ]
        assert found[:, n - 1] == pytest.approx(clipped, rel=1e-4)


@pytest.mark.parametrize("gain", Gain)
def test_a_sharp_scale_keeps_the_best_and_a_flat_one_does_not(demo_model, demo_test, gain):
    decoder, sentences = treeway.load(demo_model)._decoder, list(demo_test.source)[:15]

    def best(consensus):
        return [replace(decoder, consensus=consensus).decode(s, 1)[0].words for s in sentences]

    assert best(Consensus(gain, 1000)) == best(None) != best(Consensus(gain, 0))


def test_joining_keeps_the_order_of_each_list():
    first, second = treeway.Translation(("a",), 1.0), treeway.Translation(("b",), 2.0)
    assert best_choices([[first, second]] * 2, 3)[0] == [first, first]


def test_tuning_keeps_it_only_where_it_pays(demo_model, demo_test, tmp_path, monkeypatch):
    model, sentences = shutil.copytree(demo_model, tmp_path / "model"), list(demo_test.source)[:15]
    options = {"tuning": {"mbr": True, "metric": "bleu", "rounds": 1}}
    monkeypatch.setattr(loop, "optimise", lambda lists, weights, *_: weights)
    monkeypatch.setattr(loop, "minimise_risk", lambda lists, gain, weights: weights)
    decoder = treeway.load(model)._decoder
    for consensus in (Consensus(Gain.BLEU, loop._SCALES[0]), None):
        wanted = [replace(decoder, consensus=consensus).decode(s, 1)[0].text for s in sentences]
        tuned = treeway.tune(model, (sentences, wanted), options=options, jobs=1)
        assert tuned._decoder.consensus == consensus
        assert tuned.translate(sentences) == wanted

"""What a seed runs again, and what the spread between seeds does to a verdict."""

import numpy as np
import pytest
from scipy.stats import ttest_ind

import treeway
from experiments import aligner_plugin
from treeway.host.registry import Kind, Registry
from treeway.metrics.statistics import Estimate, p_value, significance

SOURCES = [f"the cat {n} sleeps here" for n in range(12)]
TARGETS = [f"le chat {n} dort ici" for n in range(12)]
DATA = dict.fromkeys(("train", "test"), (SOURCES, TARGETS))
PHRASES = {"system": "phrase", "without": "network", "options": {"phrase": {"max_words": 2}}}
DRAWS = "yield [(i, int(numpy.random.{})) for i in range(5)]"


@pytest.mark.parametrize("draw", ["randint(5)", "default_rng().integers(5)"])
def test_a_plugin_that_samples_without_a_seed_runs_for_each_seed(tmp_path, draw):
    (plugin := tmp_path / "dice.py").write_text(aligner_plugin("dice", DRAWS.format(draw)))
    systems = {"a": PHRASES | {"aligner": "dice"}}
    experiment = {"seeds": [0, 1, 2], "data": DATA, "systems": systems}
    for _ in ("fresh", "reused"):
        results = treeway.compare(experiment, tmp_path / "out", plugins=plugin, jobs=1)
        assert results.tests["test"].systems["a"]["chrF"].spread > 0
        assert (tmp_path / "dice.log").read_text() == "xxx"


def test_a_feature_with_an_option_seed_gets_the_seed_of_the_run(tmp_path):
    (plugin := tmp_path / "noise.py").write_text(
        "import treeway\n"
        "class Noise:\n"
        "    name, weights = 'noise', {'seed': 0.0}\n"
        "    def __init__(self, seed: int = 0):\n"
        "        self.seed = seed\n"
        "    def score_translations(self, source, best):\n"
        "        return [self.seed] * len(best)\n"
        "@treeway.hookimpl\n"
        "def treeway_features():\n"
        "    return [Noise]\n"
    )
    chosen = PHRASES | {"aligner": "ibm1", "features": "noise", "plugins": plugin}
    treeway.train(SOURCES, TARGETS, tmp_path / "m", seed=7, jobs=1, **chosen)
    (best,) = treeway.load(tmp_path / "m", plugins=plugin).nbest(SOURCES[0], 1)
    assert best.features["noise"] == (7,)


def test_the_built_ins_say_that_they_are_deterministic():
    every = (one for kind in Kind for one in Registry().entries(kind))
    own = [one for one in every if one.origin.startswith("treeway ")]
    assert own and [one.name for one in own if not one.deterministic] == []


def runs(scores, resampling=0.0, rng=None):
    noise = rng.normal(0, resampling, 1000) if rng else np.zeros(1000)
    return Estimate(np.mean(scores), np.mean(scores) + noise, list(scores))


def test_where_the_sentences_do_not_matter_the_test_is_welchs():
    one, other = [30.1, 32.4, 31.0], [28.2, 29.0, 28.1, 29.9]
    found, welch = significance(runs(one), runs(other)), ttest_ind(one, other, equal_var=False)
    assert (found.p, *found.interval) == pytest.approx((welch.pvalue, *welch.confidence_interval()))


def test_equal_runs_leave_the_bootstrap_as_it_is():
    rng = np.random.default_rng(0)
    one, other = runs([31.0] * 3, 0.4, rng), runs([30.0], 0.4, rng)
    assert significance(one, other) == ((one - other).interval, p_value(one - other))
    assert significance(runs([1.0, 2.0]), runs([1.0, 2.0])) == ((0, 0), 1)


def test_systems_that_differ_by_their_seeds_alone_are_seldom_told_apart():
    rng = np.random.default_rng(0)
    pairs = [[runs(rng.normal(30, 1, 3), 0.1, rng) for _ in "ab"] for _ in range(400)]
    assert np.mean([p_value(one - other) < 0.05 for one, other in pairs]) > 0.5
    assert 0.01 < np.mean([significance(*pair).p < 0.05 for pair in pairs]) < 0.08

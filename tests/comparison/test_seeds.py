"""What a seed runs again, and what the spread between seeds does to a verdict."""

import pytest

import treeway
from experiments import aligner_plugin
from treeway.host.registry import Kind, Registry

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


@pytest.mark.parametrize("kind", ["WORD_ALIGNER", "TREE_ALIGNER", "EXTRACTOR", "FEATURE", "PARSER"])
def test_the_built_ins_say_that_they_are_deterministic(kind):
    own = [one for one in Registry().entries(Kind[kind]) if one.origin.startswith("treeway ")]
    assert own and [one.name for one in own if not one.deterministic] == []

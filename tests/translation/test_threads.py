import sys
import time
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pytest

import treeway
from treeway.model.systems import SYSTEMS
from treeway.translation.translator import translate_each


@pytest.fixture(autouse=True)
def frequent_switches():
    usual = sys.getswitchinterval()
    sys.setswitchinterval(1e-4)
    yield
    sys.setswitchinterval(usual)


@pytest.fixture
def check_threads(demo_corpus, demo_links, demo_test, tmp_path):
    def check(system, plugins=(), **choices):
        pairs = np.arange(40)
        corpus, links = demo_corpus.take(pairs), demo_links.take(pairs)
        if system in ("stsg", "stssg"):  # Any target trees will do.
            corpus = treeway.Corpus.from_pairs((s, chain(t.words)) for s, t in corpus)
        choices |= {"system": system, "links": links, "plugins": plugins, "jobs": 1}
        treeway.train(corpus, output=tmp_path / "model", **choices)
        alone, shared = (treeway.load(tmp_path / "model", plugins=plugins) for _ in range(2))
        sentences = list(demo_test.source)[:12]
        expected = [alone.nbest(sentence, 3, explain=True) for sentence in sentences]
        with ThreadPoolExecutor(8) as pool:
            found = list(pool.map(lambda each: shared.nbest(each, 3, explain=True), sentences))
        assert found == expected
        assert list(translate_each(shared, sentences, 3, 1, explain=True)) == expected  # In groups.

    return check


def chain(words):
    return treeway.Sentence(words, [*range(1, len(words)), -1])


@pytest.mark.parametrize("system", SYSTEMS)
def test_eight_threads_on_one_model_give_what_one_does(check_threads, system):
    options = {}
    if "network" in SYSTEMS[system].features([]):
        options["network"] = {"epochs": 1}
    check_threads(system, options=options)


class Remembering(treeway.StatefulFeature):
    """Each method reads what an earlier one has left on the object, and gives way in between."""

    name = "remembering"
    weights = {"size": 0.01}

    def __init__(self):
        self.seen = []

    def score_rules(self, forest):
        self.seen[:] = forest.source.sentence.words
        time.sleep(0.001)
        return [len(self.seen)] * len(forest.rules)

    def score_edge(self, edge, states):
        return edge.start, [len(self.seen) + sum(states)]

    def score_translations(self, source, translations):
        return [len("".join(self.seen))] * len(translations)


def test_a_feature_that_keeps_the_sentence_on_itself_is_safe_too(check_threads):
    plugin = SimpleNamespace(treeway_features=treeway.hookimpl(lambda: [Remembering]))
    check_threads("path", [plugin], features=["remembering"])

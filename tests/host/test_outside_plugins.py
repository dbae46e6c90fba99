"""Extractors and features written in plain Python against the public names."""

from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import pytest

import treeway
from treeway import PathNode, PathRule, TreewayError


def plugin(hook, cls):
    return SimpleNamespace(**{hook: treeway.hookimpl(lambda: [cls])})


@pytest.fixture
def train_with(demo_corpus, demo_links, tmp_path):
    def train(feature=None, extractor=None):
        if feature:
            chosen = {"features": [feature.name], "plugins": [plugin("treeway_features", feature)]}
        else:
            chosen = {
                "extractor": extractor.name,
                "plugins": [plugin("treeway_extractors", extractor)],
            }
        return treeway.train(
            demo_corpus, output=tmp_path, system="path", links=demo_links, **chosen
        )

    return train


class Letters:
    name = "letters"
    weights = {"letters": -0.1}

    def score_rule(self, rule):
        if len(rule.nodes) == 1:
            return len("".join(rule.nodes[0].translation or ()))
        return sum(len("".join(node.inserted)) for node in rule.nodes)


class Alliteration(treeway.StatefulFeature):
    """Counts neighbours with one initial. The state is the first and the last initial."""

    name = "alliteration"
    weights = {"pairs": 0.5, "ends": 0.0}

    def score_edge(self, edge, states):
        parts = [states[part] if isinstance(part, int) else part[0] * 2 for part in edge.target]
        parts = [part for part in parts if part]
        pairs = sum(left[1] == right[0] for left, right in pairwise(parts))
        return parts[0][0] + parts[-1][1] if parts else "", [pairs, 0]

    def score_goal(self, state):
        return [0, state.startswith("l")]


class Learning:
    name = "learning"
    weights = {"pairs": 0.0}

    def fit(self, corpus, links):
        return {"../odd name": np.array(len(corpus))}

    def load(self, resources):
        self.pairs = resources.state["../odd name"]

    def score_joins(self, forest):
        return np.where(
            forest.joins[:, 2] - forest.joins[:, 0] == len(forest.source), self.pairs, 0
        )


class Size(treeway.Feature):
    name = "size"
    weights = {"words": 0.0}
    scores = ("translations",)

    def scorer(self, forest):
        size = len(forest.source)
        return treeway.Scorer(translations=lambda found: [len(t.words) - size for t in found])


def test_a_scorer_knows_its_own_sentence(train_with, demo_test):
    translator = train_with(Size)
    for sentence in list(demo_test.source)[:4]:
        for each in translator.nbest(sentence, 5):
            assert each.features["size"] == (len(each.words) - len(sentence),)


@pytest.mark.parametrize(
    ("feature", "system", "search", "cause"),
    [
        (Letters, "phrase", "best", "path rules, and only phrase rules are used"),
        (Letters, "auto", "fast", "path rules, and only phrase rules are used"),
        (Size, "auto", "fast", "whole translations, and this search does not rerank"),
    ],
)
def test_a_feature_that_is_never_called_gets_a_notice(
    feature, system, search, cause, demo_corpus, demo_links, tmp_path, caplog
):
    def notices():
        said = [message for message in caplog.messages if "never called" in message]
        caplog.clear()
        return said

    expected = [f"the feature {feature.name!r} is never called: it scores {cause}"]
    plugins, pairs = [plugin("treeway_features", feature)], np.arange(30)
    chosen = {"features": [feature.name], "without": ["network"], "plugins": plugins, "jobs": 1}
    corpus, links = demo_corpus.take(pairs), demo_links.take(pairs)
    treeway.train(corpus, output=tmp_path, system=system, links=links, **chosen)
    in_training = notices()
    treeway.load(tmp_path, plugins=plugins)
    assert in_training == notices() == (expected if search == "best" else [])
    treeway.load(tmp_path, plugins=plugins, search=search)
    assert notices() == expected


def test_a_feature_of_rules(train_with, demo_test):
    translator = train_with(Letters)
    for sentence in demo_test.source:
        for each in translator.nbest(sentence, 5):
            assert each.features["letters"] == (len("".join(each.words)),)


def test_a_feature_with_state(train_with, demo_test):
    translator = train_with(Alliteration)
    for sentence in list(demo_test.source)[:8]:
        for each in translator.nbest(sentence, 10):
            pairs = sum(left[0] == right[0] for left, right in pairwise(each.words))
            assert each.features["alliteration"] == (pairs, each.text.startswith("l"))


def test_what_a_feature_learns_is_stored_and_its_plugin_is_asked_for(
    train_with, demo_corpus, tmp_path
):
    train_with(Learning)
    with pytest.raises(TreewayError, match="needs the feature 'learning'"):
        treeway.load(tmp_path)
    translator = treeway.load(tmp_path, plugins=[plugin("treeway_features", Learning)])
    assert translator.nbest(demo_corpus.source[0], 1)[0].features["learning"] == (len(demo_corpus),)


@pytest.mark.parametrize(
    ("base", "members", "cause"),
    [
        (Letters, {"weights": [1]}, "needs `weights`"),
        (Letters, {"score_rule": lambda self, rule: [1, 2]}, "rows of 1 values"),
        (Letters, {"score_rule": lambda self, rule: float("nan")}, "not a finite number"),
        (Letters, {"score_rule": lambda self, rule: 1 / 0}, "ZeroDivisionError"),
        (Alliteration, {"score_edge": lambda self, edge, states: ("", [1, 2, 3])}, "gave 3 values"),
        (Alliteration, {"score_edge": lambda self, edge, states: ([], [1, 2])}, "unhashable"),
        (Size, {"scorer": lambda self, forest: None}, "must return a treeway.Scorer"),
        (Size, {"scorer": lambda self, forest: treeway.Scorer(edges=len)}, "as `edges`"),
        (Size, {"scores": ("rules",)}, "must say 'translations'"),
        (Learning, {"fit": lambda self, corpus, links: {"a": object()}}, "numpy arrays"),
    ],
)
def test_a_faulty_feature_is_blamed_by_name(train_with, demo_corpus, base, members, cause):
    with pytest.raises(TreewayError, match="feature 'faulty'") as error:
        train_with(type("Faulty", (base,), {"name": "faulty", **members})).translate(
            demo_corpus.source[0]
        )
    assert cause in str(error.value)


class WordForWord:
    name = "word-for-word"

    def extract(self, pair, links):
        for i, j in links:
            yield PathRule(
                (PathNode(word=pair.source.words[i], translation=(pair.target.words[j],)),)
            )


def test_an_extractor(train_with):
    sentence = treeway.Sentence(["red", "apple"], [1, -1])
    assert train_with(extractor=WordForWord).translate(sentence) == "rouge pomme"


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        ("a ||| b", "not a PathRule"),
        (PathRule((PathNode(word="red"),)), "both sides"),
        (PathRule((PathNode(word="red", translation=("rot",)),)), "'rot' does not occur"),
    ],
)
def test_a_faulty_extractor_is_blamed_by_name(train_with, rule, cause):
    faulty = type("Faulty", (), {"name": "faulty", "extract": lambda self, pair, links: [rule]})
    with pytest.raises(TreewayError, match=f"extractor 'faulty'.*{cause}"):
        train_with(extractor=faulty)

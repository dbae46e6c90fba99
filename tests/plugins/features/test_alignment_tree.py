import numpy as np
import pytest

import treeway
from treeway import AlignmentTree, PairClassifier, TreewayError
from treeway_plugins.features.alignment_tree import wrong_order

NAME = "alignment-tree"
APPLE = treeway.Sentence(
    ["a", "green", "apple"], [2, 2, -1], ["DT", "JJ", "NN"], ["det", "amod", "root"]
)


@pytest.fixture
def train(demo_corpus, demo_links, tmp_path):
    def train(links=demo_links, **options):
        chosen = {"system": "path", "features": [NAME], "options": {NAME: options}}
        treeway.train(demo_corpus, output=tmp_path / "model", links=links, jobs=1, **chosen)
        return tmp_path / "model"

    return train


@pytest.fixture
def saved(tmp_path):
    """The log odds of `mirror` are -2, plus 10 times the share of R nodes."""
    coefficients = np.zeros((2, len(PairClassifier.features)))
    coefficients[1, PairClassifier.features.index("binary.count.R")] = 10
    PairClassifier(("same", "mirror"), coefficients, np.array([1.0, -2.0])).save(tmp_path / "saved")
    return tmp_path / "saved"


def test_both_forms_of_a_saved_classifier_which_the_model_keeps(train, saved):
    folder = train(classifier=saved, label="mirror")
    saved.unlink()
    real = treeway.load(folder).nbest(APPLE, 30, explain=True)
    indicator = treeway.load(folder, options={NAME: {"form": "indicator"}}).nbest(APPLE, 100)
    verdicts = {each.text: each.features[NAME][1] for each in indicator}
    for each in real:
        operations = [node.operation for node in AlignmentTree.from_links(each.links).nodes()]
        share = operations.count("R") / max(len([*filter(None, operations)]), 1)
        inverted = sum(step.kind == "inverted" for step in each.steps)
        expected = (10 * inverted / 2, 1 / (1 + np.exp(2 - 10 * share)))
        assert each.features[NAME] == pytest.approx(expected, abs=1e-5)
        assert verdicts[each.text] == (share > 0.2)
    assert {verdicts[each.text] for each in real} == {0, 1}


def test_its_own_classifier_tells_right_translations_from_misordered_ones(train, demo_test):
    unpruned = {"search": {"beam": 200, "edges": 1000}}  # So that wrong orders are listed.
    model, wins = treeway.load(train(), options=unpruned), []
    for source, reference in demo_test:
        chances = {each.words: each.features[NAME][1] for each in model.nbest(source, 100)}
        if (right := chances.pop(tuple(reference.words), None)) is not None:
            shuffled = [words for words in chances if sorted(words) == sorted(reference.words)]
            wins += [right > chances[words] for words in shuffled if right != chances[words]]
    assert len(wins) > 20
    assert np.mean(wins) > 0.75


def test_bad_options_and_links_are_refused(train, saved, demo_corpus):
    with pytest.raises(TreewayError, match="set both"):
        train(classifier=saved)
    with pytest.raises(TreewayError, match="one of same, mirror"):
        train(classifier=saved, label="other")
    with pytest.raises(TreewayError, match="no order to learn from"):
        train(links=treeway.Links.from_lists([[(0, 0)]] * len(demo_corpus)))


def test_a_wrong_order_has_one_join_turned():
    tree, rng = AlignmentTree.from_links(enumerate([0, 1, 3, 2])), np.random.default_rng(0)
    orders = {tuple(j for _, j in wrong_order(tree, rng)) for _ in range(100)}
    assert orders == {(1, 0, 3, 2), (3, 0, 2, 1), (0, 3, 2, 1), (2, 3, 1, 0), (0, 1, 2, 3)}
    assert wrong_order(AlignmentTree.from_links([(0, 0)]), rng) == []

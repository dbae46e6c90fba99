import json

import numpy as np
import pytest

from treeway import PairClassifier, TreewayError
from treeway.reordering.classifier import evaluate

SHARED = [(0, 0), (1, 2), (2, 1)]


def straight(size):
    return [(i, i) for i in range(size)]


def backwards(size):
    return [(i, size - i) for i in range(size)]


@pytest.fixture(scope="module")
def examples():
    sizes = [4, 6, 8, 10] * 10
    return {
        "same": [*map(straight, sizes), *[SHARED] * 30, []],
        "mirror": [*map(backwards, sizes), *[SHARED] * 3],
    }


@pytest.fixture(scope="module")
def classifier(examples):
    return PairClassifier.train(examples)


def test_new_pairs_get_their_label_and_a_shared_tree_gets_both(classifier):
    chances = classifier.probabilities([straight(7), backwards(7), SHARED])
    assert classifier.predicted(chances).tolist() == [[True, False], [False, True], [True, True]]
    assert chances[0, 0] > 0.9 > 0.1 > chances[0, 1] > 0


def test_without_sharing_a_tree_goes_to_the_label_that_has_it_most(examples):
    classifier = PairClassifier.train(examples, share_labels=False)
    assert classifier.predicted(classifier.probabilities([SHARED])).tolist() == [[True, False]]


def test_the_likeliest_label_is_given_even_if_unlikely():
    assert PairClassifier.predicted(np.array([[0.1, 0.3]])).tolist() == [[False, True]]


def test_labels_that_cannot_be_told_apart_are_both_given():
    classifier = PairClassifier.train({"a": [SHARED], "b": [SHARED]})
    assert (classifier.probabilities([SHARED]) > 0.5).all()


def test_scores_of_a_worked_example():
    coefficients = np.zeros((2, len(PairClassifier.features)))
    coefficients[1, PairClassifier.features.index("binary.count.R")] = 10
    classifier = PairClassifier(("same", "mirror"), coefficients, np.array([1.0, -6.0]))
    # Predicted: {same} for straight and SHARED; {mirror, same} for backwards.
    scores = evaluate(
        classifier, {"mirror": [backwards(3), SHARED, []], "same": [straight(3)] * 2 + [SHARED]}
    )
    assert scores._asdict() == pytest.approx(
        {
            "pairs": 5,
            "precision": 100 * 4.5 / 5,
            "recall": 100 * 4 / 5,
            "f1": 100 * (2 + 3 * 2 / 3) / 5,
            "all_labels_f1": 100 * (2 + 3 * 2 / 3) / 5,
            "accuracy": 80,
            "majority": 60,
        }
    )
    assert evaluate(classifier, {"same": [straight(3)]})[3:5] == pytest.approx((100, 200 / 3))


def test_saving_loses_nothing_and_training_repeats(classifier, examples, tmp_path):
    classifier.save(tmp_path / "one")
    PairClassifier.train(examples).save(tmp_path / "two")
    assert (tmp_path / "one").read_bytes() == (tmp_path / "two").read_bytes()
    loaded = PairClassifier.load(tmp_path / "one")
    assert loaded.labels == ("same", "mirror")
    assert loaded.probabilities([SHARED]) == pytest.approx(classifier.probabilities([SHARED]))


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[:-20], "damaged"),
        (lambda text: "[" * 100_000, "damaged"),
        (lambda text: text.replace("flat.depth", "other"), "damaged"),
        (lambda text: text.replace('"intercept":', '"intercept": NaN, "was":'), "damaged"),
        (lambda text: json.dumps(json.loads(text) | {"labels": {}}), "damaged"),
        (lambda text: text.replace('"version": 1', '"version": 2'), "format version 2"),
    ],
)
def test_a_bad_file_is_refused(classifier, tmp_path, damage, message):
    classifier.save(file := tmp_path / "saved")
    file.write_text(damage(file.read_text()))
    with pytest.raises(TreewayError, match=message):
        PairClassifier.load(file)


def test_bad_examples_are_refused(classifier):
    with pytest.raises(TreewayError, match="labels apart, not 1"):
        PairClassifier.train({"a": [SHARED]})
    with pytest.raises(TreewayError, match="'b' has no pair with links"):
        PairClassifier.train({"a": [SHARED], "b": [[]]})
    with pytest.raises(TreewayError, match="no label 'other'"):
        evaluate(classifier, {"other": [SHARED]})

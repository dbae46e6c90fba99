import math

import pytest

from treeway import TreewayError
from treeway.metrics.bleu import score


def test_bleu_follows_its_definition():
    scores = score(["a b c d x"], ["a b c d e f"])
    precisions = 4 / 5 * 3 / 4 * 2 / 3 * 1 / 2
    assert scores.bleu == pytest.approx(100 * math.exp(1 - 6 / 5) * precisions**0.25)


def test_any_reference_may_match():
    scores = score(["a b c d", "", "e f g h"], ["a b c d", "", "x"], ["y", "", "e f g h"])
    assert (scores.bleu, scores.chrf) == pytest.approx((100, 100))
    assert "nrefs:2" in scores.bleu_signature


def test_text_is_taken_as_tokenised_unless_a_tokeniser_is_named():
    pair = ["a b c d."], ["a b c d ."]
    assert score(*pair).hypothesis_length == 4
    assert score(*pair, tokenize="13a").bleu == pytest.approx(100)
    with pytest.raises(TreewayError, match="--tokenize takes"):
        score(*pair, tokenize="best")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((["a", "b"], ["a", "b"], ["a"]), "2 hypotheses but 1 references"),
        ((["a"],), "at least one"),
        (([], []), "no sentences"),
        (("a b", "a b"), "lists"),
        ((["a"], [["a"]]), "lists"),
    ],
)
def test_what_cannot_be_scored_is_refused(arguments, message):
    with pytest.raises(TreewayError, match=message):
        score(*arguments)

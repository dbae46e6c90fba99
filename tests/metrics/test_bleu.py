import math

import pytest

from treeway import TreewayError, score
from treeway.errors import ArgumentError


def test_bleu_follows_its_definition():
    scores = score(["a b c d x"], ["a b c d e f"])
    precisions = 4 / 5 * 3 / 4 * 2 / 3 * 1 / 2
    assert scores.bleu == pytest.approx(100 * math.exp(1 - 6 / 5) * precisions**0.25)


def test_lists_tokens_open_files_and_paths_score_alike(tmp_path):
    found, wanted = ["a b c d x", "e f g h"], ["a b c d e f", "e f g h"]
    (file := tmp_path / "found").write_text("a b c d x\ne f g h\n")
    with file.open() as opened:
        for given in (opened, file, str(file), map(str.split, found), [f"{x}\n" for x in found]):
            assert score(given, wanted) == score(found, wanted)
    with pytest.raises(TreewayError, match="a b does not exist"):
        score("a b", wanted)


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
        ((["a", "b"], ["a", "b"], ["a"]), r"hypotheses has 2 sentences but references\[1\] has 1"),
        ((["a"],), "at least one"),
        (([], []), "hypotheses is empty"),
        ((3, ["a"]), "hypotheses takes"),
        ((["a"], None), r"references\[0\] takes"),
        ((["a"], [[1]]), r"references\[0\]\[0\] takes"),
    ],
)
def test_what_cannot_be_scored_is_refused(arguments, message):
    with pytest.raises(ArgumentError, match=message):
        score(*arguments)

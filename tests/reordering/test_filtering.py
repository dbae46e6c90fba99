import pytest

import treeway
from treeway import Corpus, Links, Sentence, TreewayError

TANGLED = list(enumerate([1, 3, 5, 0, 6, 2, 4]))


def test_training_can_leave_out_misaligned_pairs(tmp_path, caplog):
    corpus = Corpus.from_pairs(
        (Sentence(list(words)), Sentence(list(words.upper()))) for words in ("abcdefg", "xy")
    )

    def train(second, **chosen):
        links = Links.from_lists([TANGLED, second])
        return treeway.train(corpus, None, tmp_path / "m", links=links, jobs=1, **chosen)

    assert train([(0, 0), (1, 1)]).translate(["a", "x"]) == ["B", "X"]
    assert train([(0, 0), (1, 1)], drop_misaligned=True).translate(["a", "x"]) == ["a", "X"]
    assert "left out 1 of 2 pairs as probably misaligned" in caplog.text


def test_leaving_out_every_pair_is_an_error(tmp_path):
    corpus = Corpus.from_pairs([(Sentence(list("abcdefg")), Sentence(list("ABCDEFG")))])
    with pytest.raises(TreewayError, match="every pair is probably misaligned"):
        treeway.train(
            corpus, None, tmp_path / "m", links=Links.from_lists([TANGLED]), drop_misaligned=True
        )

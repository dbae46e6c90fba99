import pytest

from treeway import Corpus, Sentence
from treeway_plugins.aligners.gildea.parameters import from_model1
from treeway_plugins.aligners.grid import Grid


def test_smoothing_doubts_a_rare_word_more_than_a_frequent_one():
    pairs = [("cat", "chat")] * 200 + [("yak", "yack")]
    corpus = Corpus.from_pairs((Sentence([e]), Sentence([f])) for e, f in pairs)
    plain, smoothed = (from_model1(corpus, True, 2, smoothing) for smoothing in (0, 10))
    grid = Grid.of(corpus, True)
    assert plain.given_source(plain.pairs.entries(grid)) == pytest.approx(1)
    *_, cat, yak = smoothed.given_source(smoothed.pairs.entries(grid))
    assert cat > 0.9
    assert yak < 0.5

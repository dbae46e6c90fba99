import random

import numpy as np
import pytest

from random_trees import random_sentence
from treeway import Corpus
from treeway_plugins.aligners.grid import Grid
from treeway_plugins.aligners.lexicon import WordPairs


@pytest.fixture
def grid():
    rng = random.Random(0)
    words = [str(number) for number in range(40)]
    pairs = ([random_sentence(rng, rng.randint(1, 9), words) for _ in "ef"] for _ in range(50))
    return Grid.of(Corpus.from_pairs(pairs), fold_case=False)


@pytest.mark.parametrize("size", [0, 1, 500])
def test_entries_are_those_of_a_dictionary(grid, size):
    listed = random.Random(size).sample([(e, f) for e in range(40) for f in range(40)], size)
    listed.sort(key=lambda pair: pair[0])
    numbers = {pair: number for number, pair in enumerate(listed)}
    cells = zip(grid.from_source(grid.source.ids), grid.from_target(grid.target.ids), strict=True)
    entries = WordPairs.of(np.array(listed, np.int32).reshape(size, 2)).entries(grid)
    assert entries.tolist() == [numbers.get(cell, size) for cell in cells]


@pytest.mark.parametrize(("word", "starts"), [(0, []), (0, [0, 2]), (0, [-5, 1]), (99, [0, 1])])
def test_a_damaged_table_is_an_error_and_not_a_crash(grid, word, starts):
    with pytest.raises(IndexError):
        WordPairs(np.int32([[0, word]]), np.int64(starts)).entries(grid)

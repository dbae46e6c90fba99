"""Each feature against a value worked out from the paper's formulas."""

from math import sqrt

import pytest

from tree_pairs import tree_pair
from treeway_plugins.tree_aligners import sun_features
from treeway_plugins.tree_aligners.nodes import nodes_of

# The two-way probabilities are  a: .4 .1 .2   b: .2 .6 0   c: .3 0 .9.
PAIR = tree_pair(
    "(S (NP (D a) (N b)) (V c))",
    "(S (D x) (VP (NP (N y) (A z))))",
    [(0, 0), (1, 1), (2, 2)],
    direct=[[0.8, 0.1, 0.1, 0], [0.4, 0.6, 0, 0], [0.1, 0, 0.9, 0], [0, 0, 0, 0]],
    inverse=[[0.2, 0.1, 0.4, 0], [0.1, 0.6, 0, 0], [0.9, 0, 0.9, 0], [0, 0, 0, 0]],
)


@pytest.mark.parametrize(
    ("group", "expected"),
    [
        ("internal_lexical", [sqrt((0.1 + 0.6) * (0.4 + 0)), sqrt((0.1 + 0.1) * (0.6 + 0))]),
        ("internal_external_lexical", [(0 + 0.9) / 2, (0.4 + 0.2) / 2]),
        ("internal_word_alignment", [0.6 / sqrt(2 * 2)]),
        ("internal_external_word_alignment", [0.9 / sqrt(1 * 2), 0.4 / sqrt(2 * 1)]),
        ("tree_structure", [2 / 3 - 2 / 3, 2 / 4 - 2 / 5, 2 / 3 - 1 / 2]),
    ],
)
def test_the_two_noun_phrases(group, expected):
    matrices = getattr(sun_features, group)(PAIR, *nodes_of(PAIR))
    assert [matrix[3, 3] for matrix in matrices] == pytest.approx(expected)


def test_nothing_is_outside_the_roots_and_spans_differ():
    nodes = nodes_of(PAIR)
    for group in ("internal_external_lexical", "internal_external_word_alignment"):
        assert [matrix[-1, -1] for matrix in getattr(sun_features, group)(PAIR, *nodes)] == [0, 0]
    assert sun_features.tree_structure(PAIR, *nodes)[0][2, 3] == pytest.approx(2 / 3 - 1 / 3)

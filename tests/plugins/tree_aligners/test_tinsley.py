from math import exp

import numpy as np
import pytest

from tree_pairs import tree_pair
from treeway_plugins.tree_aligners.nodes import nodes_of
from treeway_plugins.tree_aligners.tinsley import Tinsley

TWO_WORDS = tree_pair(
    "(S (A a) (B b))",
    "(S (X x) (Y y))",
    [],
    direct=[[0.6, 0.3, 0.1], [0, 0.8, 0.2], [0.1, 0.2, 0]],
    inverse=[[0.7, 0.2, 0.3], [0, 0.5, 0.4], [0.3, 0.3, 0]],
)


@pytest.mark.parametrize(
    ("score", "expected"),
    [
        ("score1", (0.7 + 0.3) * (0.6 + 0.1) * (0.5 + 0.3) * (0.8 + 0.2)),
        ("score2", (0.7 + 0.3) / 2 * (0.6 + 0.1) / 2 * (0.5 + 0.4) / 2 * (0.8 + 0.2) / 2),
    ],
)
def test_scores_inside_and_outside_with_null(score, expected):
    scores = Tinsley(score=score).log_scores(TWO_WORDS, *nodes_of(TWO_WORDS))
    assert exp(scores[0, 0]) == pytest.approx(expected, rel=1e-5)


def test_a_score_of_zero_is_never_linked():
    nothing = np.zeros((2, 2))
    assert Tinsley().link(tree_pair("(NP (A a))", "(NP (X x))", [], nothing, nothing)) == []


def linked(scores, **options):
    """The links between two trees of two words and a root, if they had these scores."""

    class Given(Tinsley):
        def log_scores(self, *_):
            return np.array([[score or -np.inf for score in row] for row in scores])

    return Given(**options).link(TWO_WORDS)


def test_skip2_passes_over_the_nodes_of_a_tie_but_skip1_does_not():
    scores = [[9, 9, 0], [0, 5, 0], [0, 0, 0]]
    assert linked(scores, skip="skip1") == [(1, 1), (0, 0)]
    assert linked(scores, skip="skip2") == []


def test_ties_that_agree_are_linked_together():
    assert linked([[9, 0, 0], [0, 9, 0], [0, 0, 0]]) == [(0, 0), (1, 1)]


def test_span1_leaves_words_for_last():
    scores = [[0, 0, 9], [0, 0, 0], [0, 0, 5]]
    assert linked(scores, span1=True) == [(2, 2)]
    assert linked(scores, span1=False) == [(0, 2)]

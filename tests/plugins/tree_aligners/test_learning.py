import numpy as np
import pytest
from sklearn.ensemble import HistGradientBoostingClassifier

from tree_pairs import tree_pair
from treeway import TreewayError
from treeway_plugins.tree_aligners.boosted.features import neighbour_features
from treeway_plugins.tree_aligners.boosted.forest import Forest
from treeway_plugins.tree_aligners.maxent import MaxEnt
from treeway_plugins.tree_aligners.nodes import nodes_of


def chain(lower, upper):
    source = f"(S ({upper} ({lower} (N a) (N b))) (V c))"
    return tree_pair(source, "(S (np (N x) (N y)) (V z))", [(0, 0), (1, 1), (2, 2)])


def test_label_pairs_decide_between_phrases_over_the_same_words():
    pairs = [chain("NP", "PP"), chain("PP", "NP")] * 10
    gold = {n: [(3 + n % 2, 3), (5, 4)] for n in range(len(pairs))}
    found = MaxEnt().align(pairs[:2], MaxEnt().fit(pairs, gold))
    assert [sorted(links) for links in found] == [gold[0], gold[1]]


def test_weight_on_the_positives_raises_recall():
    pairs = [chain("NP", "PP")] * 20
    gold = {n: [(5, 4), (3, 3)] if n % 5 == 0 else [(5, 4)] for n in range(len(pairs))}
    for weight, expected in [(1, False), (20, True)]:
        aligner = MaxEnt(positive_weight=weight)
        [links] = aligner.align(pairs[:1], aligner.fit(pairs, gold))
        assert ((3, 3) in links) is expected


def test_the_forest_as_arrays_predicts_what_scikit_learn_does():
    rows = np.random.default_rng(0).normal(size=(400, 4)).round(1).astype(np.float32)
    model = HistGradientBoostingClassifier(max_iter=10).fit(rows, rows[:, 0] * rows[:, 2] > 0.2)
    state = Forest.from_model(model).state()
    found = Forest.from_state(state).probabilities(rows)
    assert found == pytest.approx(model.predict_proba(rows)[:, 1])
    with pytest.raises(TreewayError, match="damaged"):
        Forest.from_state(state | {"children": np.zeros_like(state["children"])})


def test_a_value_on_a_threshold_goes_the_way_that_it_does_in_scikit_learn():
    rows = np.random.default_rng(0).integers(6, size=(400, 2)).astype(np.float32)
    model = HistGradientBoostingClassifier(max_iter=10).fit(rows, rows.sum(axis=1) % 3 == 0)
    forest = Forest.from_model(model)
    ties = np.repeat(forest.values[forest.features >= 0, None], 2, axis=1).astype(np.float32)
    assert forest.probabilities(ties) == pytest.approx(model.predict_proba(ties)[:, 1])


def test_a_candidate_sees_its_rival_and_its_parents():
    s, t = nodes_of(chain("NP", "PP"))
    chances = np.zeros((len(s), len(t)))
    i, j = np.array([3, 4, 5]), np.array([3, 3, 4])
    chances[i, j] = 0.6, 0.3, 0.9
    own, rivals, _, _, _, children, parents, *_ = neighbour_features(s, t, chances, i, j)
    assert own.tolist() == [0.6, 0.3, 0.9]
    assert rivals.tolist() == [0.3, 0.6, 0]
    assert children.tolist() == [0, 0, 0.3]
    assert parents.tolist() == [0, 0.9, -1]

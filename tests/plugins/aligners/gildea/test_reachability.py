"""The paper's examples of word orders that each model can and cannot reach."""

from itertools import permutations

import numpy as np
import pytest

from bracketed import bracketed
from treeway import Corpus
from treeway_plugins.aligners.gildea.kernels import Derivations
from treeway_plugins.aligners.gildea.parameters import Parameters
from treeway_plugins.aligners.gildea.tree_to_string import TreeToString, TreeToStringClone
from treeway_plugins.aligners.gildea.tree_to_tree import TreeToTree, TreeToTreeClone
from treeway_plugins.aligners.grid import Grid

SMALL = "(A (B (T X) (T Y)) (T Z))"
BALANCED = "(A (B (T W) (T X)) (C (T Y) (T Z)))"
ORDERS = {"".join(order) for order in permutations("XYZ")}
BRACKETINGS = ["(S * * * *)", "(S (P * *) (P * *))", "(S * (P * * *))", "(S (P (P * *) *) *)"]


def reaches(model, tree, order, shape=None):
    """Whether the tree yields the order, if each word can only become itself."""
    shape = shape or f"(S{' *' * len(order)})"
    source, target = bracketed(tree), bracketed(shape.replace("*", "(T {})").format(*order))
    corpus = Corpus.from_pairs([(source, target)])
    transformations = model.transformations(corpus, Grid.of(corpus, True))
    parameters = Parameters.start(model.templates(), transformations.contexts, 1)
    blocks = [parameters.find(contexts) for contexts in transformations.contexts]
    t = np.array([[float(e == f) for f in order] for e in (*source.words, None)])
    derivations = Derivations(parameters.probabilities, t)
    return derivations.probability(transformations.derive(0, derivations, blocks, t[:-1], 99)) > 0


def test_reordering_children_reaches_four_of_six_orders():
    assert {o for o in ORDERS if not reaches(TreeToString(), SMALL, o)} == {"XZY", "YZX"}


@pytest.mark.parametrize("model", [TreeToStringClone(), TreeToTree(), TreeToTreeClone()])
def test_a_clone_or_a_grouping_reaches_all_six(model):
    assert all(reaches(model, SMALL, order) for order in ORDERS)


@pytest.mark.parametrize("shape", BRACKETINGS)
def test_no_grouping_of_two_nodes_reaches_wyxz_but_a_clone_does(shape):
    assert not reaches(TreeToTree(max_children=4), BALANCED, "WYXZ", shape)
    assert reaches(TreeToTreeClone(max_children=4), BALANCED, "WYXZ", shape)


def test_mismatched_trees_can_rule_out_even_the_same_order():
    shape = "(S * (P (P * *) *))"
    assert reaches(TreeToString(), BALANCED, "WXYZ", shape)
    assert not reaches(TreeToTree(), BALANCED, "WXYZ", shape)
    assert reaches(TreeToTreeClone(), BALANCED, "WXYZ", shape)


def test_flattening_lets_svo_become_vso():
    clause = "(S (NP (NN S)) (VP (VB V) (NP (NN O))))"
    assert not reaches(TreeToString(), clause, "VSO")
    assert reaches(TreeToString(flatten=True), clause, "VSO")

import random
from collections import Counter
from itertools import pairwise

import pytest

from treeway.reordering.features import NAMES, feature_vector
from treeway.reordering.tree import permutation_tree


def features(ranks, form):
    """The values of one form that are not zero."""
    values = zip(NAMES, feature_vector(enumerate(ranks)), strict=True)
    return {name.partition(".")[2]: v for name, v in values if v and name.startswith(form)}


def test_the_binary_tree_of_a_worked_example():
    # (:N (:N 0 1) (:R (:R 4 3) 2)): the paths are NN, NN, RRN, RRN and RN.
    assert features([0, 1, 4, 3, 2], "binary") == pytest.approx(
        {
            **{"length": 5, "nodes": 4 / 5, "depth": 3 / 5, "count.N": 2 / 4, "count.R": 2 / 4},
            **{"mean-height": 12 / 5 / 3, "mean-height.R": 1.5 / 3},
            **{"max-height.R": 2 / 3, "min-height.R": 1 / 3},
            **{"max-range.N": 5 / 5, "mean-range.N": 3.5 / 5, "max-children.N": 2 / 5},
            **{"max-range.R": 3 / 5, "mean-range.R": 2.5 / 5, "max-children.R": 2 / 5},
            **{"markov.N": (2 + 2 / 3 + 1 / 2) / 5, "markov.R": (4 / 3 + 1 / 2) / 5},
            **{"markov.N.N": 2 / 5, "markov.R.R": 1 / 5, "markov.R.N": 2 / 5},
        }
    )


def test_the_flattened_tree_of_a_worked_example():
    # (:N 0 1 (:R 4 3 2))
    assert features([0, 1, 4, 3, 2], "flat") == pytest.approx(
        {
            **{"length": 5, "nodes": 2 / 5, "depth": 2 / 5, "count.N": 1 / 2, "count.R": 1 / 2},
            **{"mean-height": 8 / 5 / 2, "mean-height.R": 1 / 2},
            **{"max-height.R": 1 / 2, "min-height.R": 1 / 2},
            **{"max-range.N": 5 / 5, "mean-range.N": 5 / 5, "max-children.N": 3 / 5},
            **{"max-range.R": 3 / 5, "mean-range.R": 3 / 5, "max-children.R": 3 / 5},
            **{"markov.N": 3.5 / 5, "markov.R": 1.5 / 5, "markov.R.N": 3 / 5},
        }
    )


@pytest.mark.parametrize(
    ("ranks", "kind"),
    [
        ([1, 3, 0, 2], "2413"),
        ([2, 0, 3, 1], "3142"),
        ([1, 4, 2, 0, 3], "order5"),
        ([1, 3, 5, 0, 2, 4], "order6"),
        ([1, 3, 5, 0, 6, 2, 4], "misaligned"),
    ],
)
def test_higher_orders_are_counted_by_kind(ranks, kind):
    values = features(ranks, "flat")
    assert values[f"count.{kind}"] == values[f"max-children.{kind}"] == values["markov.higher"] == 1


def test_trees_without_operations_have_only_a_length():
    assert (features([], "binary"), features([0], "flat")) == ({}, {"length": 1})


def paths(node):
    if not node.children:
        return [[]]
    state = node.operation if node.operation in ("N", "R") else "higher"
    return [[*path, state] for child in node.children for path in paths(child)]


def test_markov_chains_match_a_walk_along_every_path():
    rng = random.Random(0)
    for _ in range(200):
        ranks = rng.sample(range(size := rng.randrange(2, 10)), size)
        tree = permutation_tree(ranks)
        for form, shaped in (("binary", tree), ("flat", tree.flattened())):
            table = Counter()
            for path in paths(shaped):
                for events in (path, [".".join(step) for step in pairwise(path)]):
                    for event in events:
                        table[f"markov.{event}"] += 1 / len(events) / size
            chains = {name: v for name, v in features(ranks, form).items() if "markov" in name}
            assert chains == pytest.approx(dict(table))

import random
from collections import Counter
from itertools import pairwise, permutations

import pytest

from treeway.reordering.tree import AlignmentTree, permutation_tree


def tree_of(line):
    return AlignmentTree.from_links(tuple(map(int, link.split("-"))) for link in line.split())


def rebuilt(node):
    """The permutation that the operations alone describe."""
    if not node.children:
        return [0] * node.size
    parts = [rebuilt(child) for child in node.children]
    pattern = {"N": range(len(parts)), "R": range(len(parts), 0, -1)}.get(node.operation)
    pattern = pattern or [
        int(place) for place in (node.operation.split("-") if len(parts) > 9 else node.operation)
    ]
    return [
        rank + sum(len(other) for at, other in zip(pattern, parts, strict=True) if at < place)
        for place, part in zip(pattern, parts, strict=True)
        for rank in part
    ]


def is_simple(ranks):
    runs = (ranks[i:j] for i in range(len(ranks)) for j in range(i + 2, len(ranks) + 1))
    return all(max(run) - min(run) >= len(run) for run in runs if len(run) < len(ranks))


def check(tree, ranks):
    flat = tree.flattened()
    assert rebuilt(tree) == rebuilt(flat) == [leaf.rank for leaf in tree.leaves()] == list(ranks)
    for node in tree.nodes():
        if node.operation in ("N", "R"):
            _, right = node.children
            assert right.operation != node.operation
        elif node.children:
            assert is_simple([child.rank for child in node.children])
    for node in flat.nodes():
        assert node.size == len(node.leaves())
        if node.operation in ("N", "R"):
            assert node.operation not in [child.operation for child in node.children]


@pytest.mark.parametrize(
    ("links", "notation"),
    [
        pytest.param("0-0 1-2 2-1", "(:N 0 (:R 2 1))", id="I went home"),
        pytest.param("1-1 1-2 1-3", "0", id="one to many"),
        pytest.param("1-1 1-3 2-2", "(:N 0 (:R 2 1))", id="split"),
        pytest.param("1-1 3-2", "(:N 0 1)", id="vanishing"),
        pytest.param("1-1 2-1 3-2", "(:N (:N 0 1) 2)", id="many to one"),
        pytest.param("1-1 2-3", "(:N 0 1)", id="materialising"),
        pytest.param("1-2 2-4 3-1 4-3", "(:2413 1 3 0 2)", id="2413"),
        pytest.param("1-3 2-1 3-4 4-2", "(:3142 2 0 3 1)", id="3142"),
        pytest.param("1-1 1-2 1-3 2-1 2-2 2-3", "0", id="phrase"),
        pytest.param("0-0 0-2 1-3", "(:N 0 1)", id="an unlinked word splits nothing"),
        pytest.param("0-0 1-1 2-0", "(:N 0 (:R 2 1))", id="many to one, apart"),
        pytest.param("0-0 0-2 1-0 1-2 2-1", "(:N 0 (:R 2 1))", id="split phrase"),
        pytest.param("0-2 1-1 2-0", "(:R (:R 2 1) 0)", id="branches left"),
        pytest.param("", "()", id="no links"),
    ],
)
def test_worked_examples(links, notation):
    assert str(tree_of(links)) == notation


def test_leaves_know_their_words():
    tree = tree_of("1-0 2-24 2-25 3-24 3-25 4-9 4-10 5-3 5-4 5-5 6-3 6-4 6-5 7-6 7-7 7-8")
    assert str(tree.flattened()) == "(:N 0 (:R 4 3 (:N 1 2)))"
    assert [(leaf.source, leaf.target) for leaf in tree.leaves()[:2]] == [
        ((1,), (0,)),
        ((2, 3), (24, 25)),
    ]


def test_higher_orders_are_never_flattened():
    tree = permutation_tree([2, 4, 1, 3, 6, 0, 5])
    assert str(tree.flattened()) == "(:2413 (:2413 2 4 1 3) 6 0 5)"


def test_every_short_permutation_is_rebuilt_from_its_tree():
    for length in range(8):
        for ranks in permutations(range(length)):
            check(AlignmentTree.from_links(enumerate(ranks)), ranks)


def test_the_higher_order_operations_are_the_simple_permutations():
    trees = (permutation_tree(ranks) for n in range(3, 9) for ranks in permutations(range(n)))
    counts = Counter(tree.size for tree in trees if len(tree.children) == tree.size)
    assert counts == {4: 2, 5: 6, 6: 46, 7: 338, 8: 2926}


def test_longer_permutations_with_nested_blocks():
    rng = random.Random(0)
    for _ in range(300):
        ranks = [0]
        while len(ranks) < 30:
            at, size = rng.randrange(len(ranks)), rng.choice([2, 2, 4, 5, 11])
            block = [ranks[at] + rank for rank in rng.sample(range(size), size)]
            ranks = [rank + (size - 1) * (rank > ranks[at]) for rank in ranks]
            ranks[at : at + 1] = block
        check(permutation_tree(ranks), ranks)


def test_any_links_give_a_tree_that_holds_each_of_them_once():
    rng = random.Random(0)
    for _ in range(1000):
        links = [(rng.randrange(6), rng.randrange(7)) for _ in range(rng.randrange(25))]
        tree = AlignmentTree.from_links(links)
        leaves = tree.leaves()
        check(tree, [leaf.rank for leaf in leaves])
        held = [(i, j) for leaf in leaves for i in leaf.source for j in leaf.target]
        assert sorted(held) == sorted(set(links))
        for one, other in pairwise(sorted(leaves, key=lambda leaf: leaf.rank)):
            assert one.target[0] <= other.target[-1]


def test_only_an_order_above_six_is_misaligned():
    six, seven = permutation_tree([1, 3, 5, 0, 2, 4]), permutation_tree([0, 2, 4, 6, 1, 7, 3, 5])
    assert (six.order, six.misaligned, seven.order, seven.misaligned) == (6, False, 7, True)
    assert permutation_tree(range(9)).flattened().order == 2


def test_depth_is_no_limit():
    tree = permutation_tree(range(5000))
    assert str(tree).startswith("(:N " * 4999 + "0 1) 2)")
    assert str(tree.flattened()) == f"(:N {' '.join(map(str, range(5000)))})"

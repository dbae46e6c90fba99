import random
from itertools import combinations, pairwise

import networkx as nx
import pytest

from random_trees import ancestors, random_heads
from treeway import TreewayError, minimum_path_cover
from treeway.search.cover.states import TooWide
from treeway.search.cover.tree_dp import Candidate, cover_by_dp, cover_by_program, minimum_cover


def random_problem(rng, size, paths, labels):
    """Paths of any shape and length, which label their arcs and most of their nodes."""
    heads = random_heads(rng, size)
    candidates = []
    for _ in range(paths):
        first, last = rng.randrange(size), rng.randrange(size)
        up, down = ancestors(heads, first), ancestors(heads, last)
        arcs = sorted(set(up) ^ set(down))
        nodes = [*arcs, next(node for node in up if node in down)]
        claims = {("arc", node): rng.choice(labels) for node in arcs}
        claims |= {("node", node): rng.choice(labels) for node in nodes if rng.random() < 0.9}
        candidates.append(Candidate(first, last, rng.uniform(0, 3), claims))
    required = {element for candidate in candidates for element in candidate.claims}
    return heads, candidates, required


def cost_of(chosen, candidates, required):
    """None unless the choice covers everything without a conflict."""
    claims = {claim for number in chosen or () for claim in candidates[number].claims.items()}
    if chosen is None or len(claims) != len(dict(claims)) or not required <= set(dict(claims)):
        return None
    return sum(candidates[number].cost for number in chosen)


def subsets(things):
    return (subset for size in range(len(things) + 1) for subset in combinations(things, size))


@pytest.mark.parametrize("labels", ["a", "aaaab"], ids=["no conflicts", "conflicts"])
def test_dp_and_program_equal_brute_force(labels):
    rng = random.Random(1)
    solvable = 0
    for _ in range(120):
        heads, candidates, required = random_problem(rng, rng.randint(1, 7), 9, labels)
        costs = [cost_of(subset, candidates, required) for subset in subsets(range(9))]
        best = min((cost for cost in costs if cost is not None), default=None)
        solvable += best is not None
        for chosen in (
            cover_by_dp(heads, candidates, required),
            cover_by_program(candidates, required),
        ):
            assert (chosen is None) == (best is None)
            assert cost_of(chosen, candidates, required) == pytest.approx(best)
    assert solvable > 60


def test_dp_equals_the_program_on_larger_trees():
    rng = random.Random(2)
    for _ in range(40):
        heads, candidates, required = random_problem(rng, 12, 24, "aaaaaaaaab")
        by_dp = cost_of(cover_by_dp(heads, candidates, required), candidates, required)
        by_program = cost_of(cover_by_program(candidates, required), candidates, required)
        assert by_dp == pytest.approx(by_program)


def test_a_node_too_wide_for_the_dp_is_still_covered_exactly():
    rng = random.Random(3)
    leaves = range(1, 25)
    costs = {pair: rng.uniform(1, 1.5) for pair in combinations(leaves, 2)}
    candidates = [Candidate(a, b, cost, {a: 0, b: 0}) for (a, b), cost in costs.items()]
    heads = [-1] + [0] * len(leaves)
    with pytest.raises(TooWide):
        cover_by_dp(heads, candidates, set(leaves))
    matching = nx.min_weight_matching(nx.Graph((*pair, {"weight": c}) for pair, c in costs.items()))
    chosen = minimum_cover(heads, candidates, leaves)
    expected = sum(costs[tuple(sorted(pair))] for pair in matching)
    assert cost_of(chosen, candidates, set(leaves)) == pytest.approx(expected)


def test_bending_paths_may_overlap():
    tree = nx.Graph(["ax", "bx", "xy", "yc", "yd"])
    paths = {tuple("axyc"): 1, tuple("bxyd"): 1, tuple("axb"): 1, tuple("cyd"): 1, tuple("xy"): 1}
    assert minimum_path_cover(tree, paths) == [tuple("axyc"), tuple("bxyd")]


@pytest.mark.parametrize("directed", [False, True])
def test_the_library_call_equals_brute_force(directed):
    rng = random.Random(4)
    for _ in range(40):
        tree = nx.random_labeled_tree(rng.randint(2, 6), seed=rng.randrange(1000))
        ends = [*tree.edges, *(rng.choices(list(tree), k=2) for _ in range(4))]
        paths = {tuple(nx.shortest_path(tree, *pair)): rng.uniform(-0.3, 3) for pair in ends}

        def covers(chosen, tree=tree):
            return (
                len({frozenset(edge) for path in chosen for edge in pairwise(path)}) == tree.size()
            )

        best = min(sum(map(paths.get, subset)) for subset in subsets(paths) if covers(subset))
        chosen = minimum_path_cover(nx.bfs_tree(tree, 0) if directed else tree, paths)
        assert covers(chosen)
        assert sum(map(paths.get, chosen)) == pytest.approx(best)


def test_trees_of_no_one_and_many_nodes():
    assert minimum_path_cover(nx.Graph(), {}) == []
    assert minimum_path_cover(nx.path_graph(1), {(0,): 2}) == [(0,)]
    steps = dict.fromkeys(pairwise(range(3000)), 1)
    assert minimum_path_cover(nx.path_graph(3000), steps) == list(steps)


@pytest.mark.parametrize(
    ("tree", "paths", "cause"),
    [
        (nx.cycle_graph(3), {}, "not a tree"),
        (nx.path_graph(3), {(0, 1): 1}, r"no path contains \(1, 2\)"),
        (nx.path_graph(3), {(0, 2): 1}, "form a path"),
        (nx.path_graph(2), {(0, 7): 1}, "form a path"),
        (nx.path_graph(2), {(0, 1): float("nan")}, "finite"),
    ],
)
def test_a_bad_problem_is_refused(tree, paths, cause):
    with pytest.raises(TreewayError, match=cause):
        minimum_path_cover(tree, paths)

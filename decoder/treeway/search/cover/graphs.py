"""`treeway.minimum_path_cover`: the covering problem on its own, for networkx trees."""

import math
from collections.abc import Hashable, Mapping
from itertools import pairwise
from typing import SupportsFloat, TypeVar

import networkx as nx

from treeway.arguments import wrong_argument
from treeway.errors import ArgumentError
from treeway.search.cover.tree_dp import Candidate, minimum_cover

Node = TypeVar("Node", bound=Hashable)


def minimum_path_cover(
    tree: "nx.Graph[Node]", paths: Mapping[tuple[Node, ...], float]
) -> list[tuple[Node, ...]]:
    """The paths of least total weight that cover every node and edge (Lin 2004, section 4.5).

    `paths` maps tuples of neighbouring nodes to weights. Paths may overlap, and may run either way
    along the edges of a directed tree. The chosen ones come in the order of `paths`.
    """
    if not isinstance(tree, nx.Graph):
        raise wrong_argument("tree", "a networkx graph", tree)
    if not isinstance(paths, Mapping):
        raise wrong_argument("paths", "a dict from tuples of nodes to weights", paths)
    if len(tree) and not nx.is_tree(tree):
        raise ArgumentError("the graph is not a tree: it has a cycle, or is not connected")
    graph = tree.to_undirected(as_view=True)
    numbers = {node: number for number, node in enumerate(graph)}
    heads = [-1] * len(graph)
    for parent, child in nx.bfs_edges(graph, next(iter(graph))) if len(graph) else ():
        heads[numbers[child]] = numbers[parent]

    candidates = []
    for path, weight in paths.items():
        if not isinstance(path, tuple) or not nx.is_simple_path(graph, path):
            raise ArgumentError(f"{path!r} is not a tuple of nodes that form a path of the tree")
        if not isinstance(weight, SupportsFloat) or not math.isfinite(weight):
            raise ArgumentError(f"the path {path!r} has the weight {weight!r}, not a finite number")
        # Covering a node's edges covers the node, unless it is all there is.
        elements = [*pairwise(path)] if len(graph) > 1 else [path]
        claims: dict[Hashable, Hashable] = dict.fromkeys(map(frozenset, elements))
        candidates.append(Candidate(numbers[path[0]], numbers[path[-1]], max(weight, 0), claims))

    parts = [tuple(edge[:2]) for edge in graph.edges] or [(node,) for node in graph]
    covered = {element for candidate in candidates for element in candidate.claims}
    for part in parts:
        if frozenset(part) not in covered:
            raise ArgumentError(f"there is no cover: no path contains {part!r}")
    chosen = set(minimum_cover(heads, candidates, covered) or ())
    return [path for number, path in enumerate(paths) if number in chosen or paths[path] < 0]

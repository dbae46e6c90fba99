"""An alignment tree as plain data, for JSON."""

from typing import Any

from treeway.reordering.tree import AlignmentTree


def tree_record(tree: AlignmentTree) -> dict[str, Any]:
    """The nodes are a list with the root first, since JSON readers refuse deep nesting."""
    numbers = {node: number for number, node in enumerate(tree.nodes())}
    nodes = [
        {"operation": node.operation, "children": [numbers[child] for child in node.children]}
        if node.children
        else {"rank": node.rank, "source": node.source, "target": node.target}
        for node in numbers
    ]
    return {"tree": str(tree), "order": tree.order, "misaligned": tree.misaligned, "nodes": nodes}

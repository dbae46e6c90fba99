"""How a language pair reorders: counts over the alignment trees of a corpus."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

from treeway.reordering.features import KINDS, kind_of
from treeway.reordering.tree import NORMAL, REVERSE, AlignmentTree

_CLASSES = {
    "monotone": "in source order",
    "binary": "reordered by N and R alone",
    "higher_order": "with an operation of order 4 to 6",
    "misaligned": "probably misaligned (above order 6)",
}
_CHAINS = [f"{child} under {parent}" for child in (NORMAL, REVERSE) for parent in (NORMAL, REVERSE)]


def summarise(trees: Iterable[AlignmentTree]) -> dict[str, Any]:
    """Counts over binary trees. Each pair is unlinked or in one of the four classes."""
    totals = Counter(dict.fromkeys(["pairs", "unlinked", "leaves", *_CLASSES], 0))
    nodes: Counter[str] = Counter()
    having: Counter[str] = Counter()
    for tree in trees:
        found: Counter[str] = Counter()
        for node in tree.nodes():
            if node.children:
                found[kind_of(node)] += 1
                for child in node.children:
                    if (chain := f"{child.operation} under {node.operation}") in _CHAINS:
                        found[chain] += 1
        totals.update({"pairs": 1, "leaves": tree.size, _class_of(tree, found): 1})
        nodes.update(found)
        having.update(found.keys())
    operations = {
        name: {"nodes": nodes[name], "pairs": having[name]} for name in [*KINDS, *_CHAINS]
    }
    return {**totals, "operations": operations}


def format_summary(summary: dict[str, Any]) -> str:
    """The counts as a table, with shares of the pairs that have links."""
    linked = max(summary["pairs"] - summary["unlinked"], 1)
    lines = [
        f"{'pairs':<36}{summary['pairs']:>10,}",
        f"{'without links':<36}{summary['unlinked']:>10,}",
        *(
            f"{title:<36}{summary[name]:>10,}{summary[name] / linked:>10.1%}"
            for name, title in _CLASSES.items()
        ),
        f"{'leaves a tree':<36}{summary['leaves'] / linked:>10.1f}",
        "",
        f"{'operation':<36}{'nodes':>10}{'in trees':>10}",
        *(
            f"{name:<36}{counts['nodes']:>10,}{counts['pairs'] / linked:>10.1%}"
            for name, counts in summary["operations"].items()
        ),
    ]
    return "\n".join(lines)


def _class_of(tree: AlignmentTree, found: Counter[str]) -> str:
    if not tree.size:
        return "unlinked"
    if found["misaligned"]:
        return "misaligned"
    if tree.order > 2:
        return "higher_order"
    return "binary" if found[REVERSE] else "monotone"

"""The tree-to-tree model, and its clones (Gildea 2003, section 3)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from treeway import Corpus
from treeway_plugins.aligners.gildea import kernels
from treeway_plugins.aligners.gildea.kernels import Derivations
from treeway_plugins.aligners.gildea.nodes import ElementaryTrees, Nodes
from treeway_plugins.aligners.gildea.parameters import Contexts, unplaced
from treeway_plugins.aligners.gildea.tree_model import TreeModel
from treeway_plugins.aligners.grid import Grid
from treeway_plugins.arrays import Doubles, Ids, Mask

# The kinds of choice. Aligning m children is the kind GROUPING + m.
GROUPING = 0

_DOUBT = 0.1
"""Added to each of Model 1's posteriors, so that no one word rules out a pair of nodes."""


@dataclass(frozen=True, kw_only=True)
class TreeToTree(TreeModel):
    """Gildea's model of two trees: one or two nodes become one or two, and children are aligned."""

    name = "tree-to-tree"
    most_children = 4

    max_children: int = 3
    beam: int = 8

    def templates(self) -> Sequence[Doubles]:
        templates = [np.ones((1, 1 + self.max_children))]
        for width in range(1, 2 * self.max_children):
            insert_clone_stop = np.tile([0.2, 0.2 * self.clone, 0.2], (1 << width, 1))
            templates.append(np.hstack([insert_clone_stop, unplaced(width)]))
        return templates

    def transformations(self, corpus: Corpus, grid: Grid) -> "TreesToTrees":
        self.require_trees(corpus.source, "source")
        self.require_trees(corpus.target, "target")
        source = Nodes.of(corpus.source, self.max_children, self.flatten)
        target = Nodes.of(corpus.target, self.max_children, self.flatten)
        return TreesToTrees(source, target, self.clone)


@dataclass(frozen=True, kw_only=True)
class TreeToTreeClone(TreeToTree):
    """The tree-to-tree model, in which any target node may also come from a copy of any subtree."""

    name = "tree-to-tree-clone"
    clone = True

    iterations: int = 2
    word_smoothing: float = 20.0


class TreesToTrees:
    """The choices at each source node, and what they are conditioned on.

    P_elem is conditioned on the node's production, and P_align on its label and those of the
    elementary tree's children. The target's labels and its grouping have no probability.
    """

    def __init__(self, source: Nodes, target: Nodes, clone: bool) -> None:
        self.source, self.target, self.clone = source, target, clone
        self.source_trees, self.target_trees = map(ElementaryTrees.of, (source, target))
        roots, children = self.source_trees.roots, self.source_trees.children
        self.contexts: Sequence[Contexts] = (
            Contexts.of(GROUPING, source.productions()[roots]),
            Contexts.of(
                GROUPING + (children >= 0).sum(axis=1),
                np.column_stack([source.labels[roots], source.labels_of(children, roots)]),
            ),
        )

    def derive(
        self, pair: int, derivations: Derivations, blocks: Sequence[Ids], guide: Doubles, beam: int
    ) -> int:
        source, rows = _of_one_tree(self.source, self.source_trees, pair)
        target, _ = _of_one_tree(self.target, self.target_trees, pair)
        groupings, alignments = blocks
        return kernels.TreeToTree(
            derivations,
            source,
            target,
            groupings[rows] + self.source_trees.groupings[rows].astype(np.int32),
            alignments[rows],
        ).derive(self._allowed(pair, guide, beam).view(np.uint8), self.clone)

    def _allowed(self, pair: int, guide: Doubles, beam: int) -> Mask:
        """For each target node, the `beam` source nodes that Model 1 finds likeliest to yield
        its words and no others. The two roots may always meet.
        """
        shares = self.source.sums(pair, guide)
        inside, outside = np.log(shares + _DOUBT), np.log(1 + _DOUBT - shares)
        merits = self.target.sums(pair, (inside - outside).T).T + outside.sum(axis=1)[:, None]
        allowed = np.ascontiguousarray(merits >= np.sort(merits, axis=0)[-min(beam, len(merits))])
        allowed[-1, -1] = True
        return allowed


def _of_one_tree(nodes: Nodes, trees: ElementaryTrees, pair: int) -> tuple[tuple[Ids, Ids], slice]:
    """One tree's `offsets` and `children` of elementary trees, and which rows those are."""
    offsets = trees.offsets[nodes.offsets[pair] : nodes.offsets[pair + 1] + 1]
    rows = slice(offsets[0], offsets[-1])
    return ((offsets - offsets[0]).astype(np.int32), trees.children[rows]), rows

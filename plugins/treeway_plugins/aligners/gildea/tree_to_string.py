"""The tree-to-string model of Yamada and Knight, and its clones (Gildea 2003, section 2)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from treeway import Corpus
from treeway_plugins.aligners.gildea import kernels
from treeway_plugins.aligners.gildea.kernels import Derivations
from treeway_plugins.aligners.gildea.nodes import Nodes
from treeway_plugins.aligners.gildea.parameters import Contexts, Parameters, unplaced
from treeway_plugins.aligners.gildea.tree_model import TreeModel
from treeway_plugins.aligners.grid import Grid
from treeway_plugins.arrays import Doubles, Ids

# The kinds of choice. Reordering m children is the kind DELETION + m.
INSERTION, CLONING, DELETION = range(3)

_LONG = 60
"""A chart keeps `beam` spans for each target word, up to this many words."""


@dataclass(frozen=True, kw_only=True)
class TreeToString(TreeModel):
    """Yamada and Knight's model: reorder each node's children, insert words, translate the leaves.

    `insertion` fixes the probability of inserting a word beside a node; its side is still learnt.
    """

    name = "tree-to-string"
    most_children = 6

    insertion: float | None = None

    def templates(self) -> Sequence[Doubles]:
        none_left_right = np.array([[0.8, 0.1, 0.1]])
        translate_delete = np.array([[0.9, 0.1]])
        orders = map(unplaced, range(1, self.max_children + 1))
        return [none_left_right, none_left_right, translate_delete, *orders]

    def transformations(self, corpus: Corpus, grid: Grid) -> "TreesToStrings":
        self.require_trees(corpus.source, "source")
        nodes = Nodes.of(corpus.source, self.max_children, self.flatten)
        return TreesToStrings(nodes, grid.source.ids, self.clone)

    def constrained(self, parameters: Parameters) -> Parameters:
        if self.insertion is None:
            return parameters
        places, probabilities = parameters.places(INSERTION), parameters.probabilities.copy()
        sides = probabilities[places[..., 1:]] + np.finfo(float).tiny
        probabilities[places[..., 0]] = 1 - self.insertion
        probabilities[places[..., 1:]] = self.insertion * sides / sides.sum(axis=-1, keepdims=True)
        return replace(parameters, probabilities=probabilities)


@dataclass(frozen=True, kw_only=True)
class TreeToStringClone(TreeToString):
    """The tree-to-string model, in which a copy of any subtree may also stand beside any node."""

    name = "tree-to-string-clone"
    clone = True

    iterations: int = 2
    beam: int = 4
    word_smoothing: float = 20.0


class TreesToStrings:
    """The choices at each source node, and what they are conditioned on.

    P_order is conditioned on the node's production, P_ins on its label and its parent's, a word's
    deletion on the word, and P_ins(clone) on nothing.
    """

    def __init__(self, nodes: Nodes, words: Ids, clone: bool) -> None:
        self.nodes, self.clone = nodes, clone
        expanded = nodes.productions()
        expanded[nodes.widths == 0, 0] = words
        self.contexts: Sequence[Contexts] = (
            Contexts.of(DELETION + nodes.widths, expanded),
            Contexts.of(INSERTION, np.column_stack([nodes.labels, nodes.parent_labels()])),
            Contexts.of(CLONING, np.zeros((1, 0), np.int64)),
        )

    def derive(
        self, pair: int, derivations: Derivations, blocks: Sequence[Ids], guide: Doubles, beam: int
    ) -> int:
        rows = self.nodes.rows(pair)
        expansions, insertions, [cloning] = blocks
        return kernels.TreeToString(
            derivations,
            self.nodes.children[rows],
            expansions[rows],
            insertions[rows],
            self.nodes.sums(pair, guide),
            beam * min(guide.shape[1], _LONG),
        ).derive(cloning if self.clone else None)

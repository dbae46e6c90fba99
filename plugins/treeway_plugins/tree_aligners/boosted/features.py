"""What `boosted` knows of a pair of nodes: by itself, and from the node pairs around it."""

import numpy as np

from treeway import TreePair
from treeway_plugins.arrays import Doubles, Indices
from treeway_plugins.tree_aligners.classifier import Description
from treeway_plugins.tree_aligners.nodes import Nodes, marked
from treeway_plugins.tree_aligners.sun_features import tree_structure, two_way_probabilities

_LONG_WORD = 8
"""Short words are mostly function words, whose links say less. From this length a word counts 1."""


def describe(pair: TreePair, s: Nodes, t: Nodes) -> Description:
    soft = pair.posteriors.astype(np.float64)
    source_weights, target_weights = _word_weights(s), _word_weights(t)
    values = [
        *_overlap(s, t, soft),
        *_overlap(s, t, soft * np.outer(source_weights, target_weights)),
        *_overlap(s, t, marked(pair.word_links, soft.shape).astype(np.float64)),
        *_overlap(s, t, two_way_probabilities(pair)),
        *tree_structure(pair, s, t),
        *(soft[word(s)][:, word(t)] for word in (_heads, _firsts, _lasts)),
        abs(np.subtract.outer(_middles(s), _middles(t))),
        abs(np.subtract.outer(np.log(s.sizes), np.log(t.sizes))),
        abs(np.subtract.outer(np.log(_letters(s)), np.log(_letters(t)))),
        np.not_equal.outer(s.is_word, t.is_word),
        np.logical_and.outer(s.is_word, t.is_word),
    ]
    labellings = [(s.labels, t.labels), (s.edges, t.edges), (_contexts(s), _contexts(t))]
    return Description(np.stack(values), labellings)


def node_features(nodes: Nodes, posteriors: Doubles) -> Doubles:
    """A column for each node. `posteriors` has a row for each word of its sentence."""
    children = np.bincount(nodes.parents[:-1], minlength=len(nodes))
    unlinked = np.maximum(1 - posteriors.sum(axis=1), 0)
    firsts, lasts, heads = _firsts(nodes), _lasts(nodes), _heads(nodes)
    return np.stack(
        [
            nodes.sizes,
            nodes.depths,
            children,
            children[nodes.parents],
            nodes.sizes[nodes.parents] - nodes.sizes,
            lasts - firsts + 1 - nodes.sizes,
            heads == heads[nodes.parents],
            nodes.inside @ unlinked / nodes.sizes,
            nodes.inside @ (unlinked * _word_weights(nodes)),
            unlinked[firsts],
            unlinked[heads],
        ]
    )


def _overlap(s: Nodes, t: Nodes, links: Doubles) -> list[Doubles]:
    """The weight of the links that join the two nodes, against that of those which leave them."""
    joining = s.inside @ links @ t.inside.T
    from_source = np.maximum((s.inside @ links.sum(axis=1))[:, None] - joining, 0)
    from_target = np.maximum(t.inside @ links.sum(axis=0) - joining, 0)
    share = joining / (joining + from_source + from_target + 0.01)
    return [share, np.sqrt(joining), np.sqrt(from_source), np.sqrt(from_target)]


def _word_weights(nodes: Nodes) -> Doubles:
    words = nodes.sentence.words
    lengths = np.array([len(word) if any(map(str.isalnum, word)) else 0 for word in words])
    return np.asarray(np.minimum(lengths / _LONG_WORD, 1))


def _letters(nodes: Nodes) -> Doubles:
    return np.asarray(nodes.inside @ [len(word) + 1 for word in nodes.sentence.words])


def _firsts(nodes: Nodes) -> Indices:
    return np.asarray(nodes.inside.argmax(axis=1))


def _lasts(nodes: Nodes) -> Indices:
    return np.asarray(len(nodes.sentence) - 1 - nodes.inside[:, ::-1].argmax(axis=1))


def _heads(nodes: Nodes) -> Indices:
    """Each node's first word whose head is outside it."""
    heads = np.array(nodes.sentence.heads or [-1] * len(nodes.sentence))
    return np.asarray((nodes.inside * ((heads < 0) | (nodes.inside[:, heads] == 0))).argmax(axis=1))


def _middles(nodes: Nodes) -> Doubles:
    words = len(nodes.sentence)
    return np.asarray(nodes.inside @ (np.arange(words) + 0.5) / nodes.sizes / words)


def _contexts(nodes: Nodes) -> list[str]:
    """Each phrase's label with that of its parent. A word keeps none, as they would be too many."""
    labels, words = nodes.labels, len(nodes.sentence)
    parents = nodes.parents.tolist()
    return [""] * words + [
        f"{labels[node]} {labels[parent] if parent >= 0 else ''}"
        for node, parent in enumerate(parents[words:], words)
    ]


def neighbour_features(
    s: Nodes, t: Nodes, chances: Doubles, i: Indices, j: Indices
) -> list[Doubles]:
    """For the candidates `(i[k], j[k])`, from the first pass's probability for every node pair."""
    own = chances[i, j]
    padded = np.pad(chances, (0, 1), constant_values=-1)  # A root's parent is -1.
    kinship = s.kinship[i][:, i]
    conflicts = (kinship != t.kinship[j][:, j]) * own
    best_conflict = conflicts.max(axis=1, initial=0)
    siblings = (s.parents[i, None] == s.parents[i]) & (t.parents[j, None] == t.parents[j])
    children = (i[:, None] == s.parents[i]) & (j[:, None] == t.parents[j])
    return [
        own,
        best_conflict,
        own - best_conflict,
        conflicts.sum(axis=1),
        ((kinship == 0) & (conflicts == 0) & siblings) @ own,
        children @ own,
        padded[s.parents[i], t.parents[j]],
        *_one_side(s, padded, i, j),
        *_one_side(t, padded.T, j, i),
    ]


def _one_side(nodes: Nodes, padded: Doubles, own: Indices, other: Indices) -> list[Doubles]:
    """How the node's parent and children fare with the same partner, and the node with others."""
    chances = padded[own, other]
    elsewhere = padded[own]
    elsewhere[np.arange(len(own)), other] = 0
    best = elsewhere.max(axis=1)
    children = own[:, None] == nodes.parents
    with_parent = padded[nodes.parents[own], other]
    with_child = (children * padded[:-1, other].T).max(axis=1)
    bests = padded.max(axis=1)
    return [
        best,
        chances - best,
        with_parent,
        with_child,
        chances - with_parent,
        chances - with_child,
        bests[nodes.parents[own]],
        children @ bests[:-1] / np.maximum(children.sum(axis=1), 1),
    ]

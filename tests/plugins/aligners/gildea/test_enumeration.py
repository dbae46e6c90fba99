"""Inside probabilities, expected counts and Viterbi links against a list of every derivation."""

from dataclasses import replace
from itertools import permutations, product
from math import log, prod
from typing import NamedTuple

import numpy as np
import pytest

from bracketed import bracketed
from treeway import Corpus, Sentence
from treeway_plugins.aligners.gildea.parameters import Parameters
from treeway_plugins.aligners.gildea.tree_to_string import TreeToString, TreeToStringClone
from treeway_plugins.aligners.gildea.tree_to_tree import TreeToTree, TreeToTreeClone
from treeway_plugins.aligners.grid import Grid
from treeway_plugins.aligners.lexicon import Lexicon
from treeway_plugins.arrays import part

NULL = -1


class Derivation(NamedTuple):
    """The origin of each target word, the parameters used, and the number of clones."""

    origins: tuple = ()
    choices: tuple = ()
    clones: int = 0


def chose(*parameters):
    return [Derivation(choices=parameters)]


def sequences(*parts, longest=4):
    """Every way to take one derivation from each part, end to end."""
    found = [Derivation()]
    for options in parts:
        fitting = [[b for b in options if len(b.origins) <= room] for room in range(longest + 1)]
        found = [
            Derivation(a.origins + b.origins, a.choices + b.choices, a.clones + b.clones)
            for a in found
            for b in fitting[longest - len(a.origins)]
        ]
    return found


def children_of(nodes):
    return [[child for child in row if child >= 0] for row in nodes.children.tolist()]


def string_derivations(transformations, blocks, length):
    expansions, insertions, [cloning] = blocks
    children = children_of(transformations.nodes)

    def beside(inner, extra, row):
        return [
            *sequences(chose(row), inner),
            *sequences(chose(row + 1), extra, inner, longest=length),
            *sequences(chose(row + 2), inner, extra, longest=length),
        ]

    def derive(node, clones):
        row, width = expansions[node], len(children[node])
        if not width:
            found = [Derivation((node,), (row,)), *chose(row + 1)]
        else:
            found, below = [], [derive(child, clones) for child in children[node]]
            for order in permutations(range(width)):
                placed = [sum(1 << child for child in order[:n]) for n in range(width)]
                steps = (row + p * width + child for p, child in zip(placed, order, strict=True))
                found += sequences(chose(*steps), *(below[c] for c in order), longest=length)
        found = beside(found, [Derivation((NULL,))], insertions[node])
        return found if clones is None else beside(found, clones, cloning)

    clones = None
    if transformations.clone:
        originals = (d for node in range(len(children)) for d in derive(node, None))
        clones = [d._replace(clones=1) for d in originals if d.origins]
    return [d for d in derive(len(children) - 1, clones) if len(d.origins) == length], len(children)


def tree_derivations(transformations, blocks, length):
    groupings, alignments = blocks
    source, target = children_of(transformations.source), children_of(transformations.target)

    def elementary_trees(tree, node):
        own = tree[node]
        grouped = [(n + 1, own[:n] + tree[c] + own[n + 1 :]) for n, c in enumerate(own) if tree[c]]
        return [(0, own or [node]), *grouped]

    def size(b):
        return sum(map(size, target[b])) or 1

    def align(sources, targets, block, placed, may_insert):
        row = block + placed * (3 + len(sources))
        if not targets:
            return chose(row + 2)
        b, found = targets[0], []
        if may_insert:
            extra = [Derivation((NULL,) * size(b), (row,))]
            if transformations.clone:
                copies = [d for a in range(len(source)) for d in derive(a, b)]
                extra += sequences([Derivation((), (row + 1,), 1)], copies)
            found += sequences(extra, align(sources, targets[1:], block, placed, may_insert))
        for n, a in enumerate(sources):
            if not placed & 1 << n:
                rest = align(sources, targets[1:], block, placed | 1 << n, may_insert)
                found += sequences(chose(row + 3 + n), derive(a, b), rest)
        return found

    def derive(a, b):
        if not source[a] and not target[b]:
            return [Derivation((a,))]
        first, found = sum(len(elementary_trees(source, node)) for node in range(a)), []
        for number, (grouping, sources) in enumerate(elementary_trees(source, a), first):
            for _, targets in elementary_trees(target, b):
                aligned = align(sources, targets, alignments[number], 0, bool(target[b]))
                found += sequences(chose(groupings[number] + grouping), aligned)
        return found

    return derive(len(source) - 1, len(target) - 1), len(source)


def check(model, enumerate_derivations, source, target):
    corpus = Corpus.from_pairs([(source, target)])
    rng, state = np.random.default_rng(0), dict(model.start(corpus))
    for table in ("lexicon.t", "lexicon.null", "operations.probabilities"):
        state[table] = rng.uniform(0.1, 1, len(state[table])).astype(state[table].dtype)
    state["operations.probabilities"][0] = 1
    grid, lexicon = Grid.of(corpus, True), Lexicon.from_state(part("lexicon", state))
    parameters = Parameters.from_state(model.templates(), part("operations", state))
    transformations = model.transformations(corpus, grid)
    blocks = [parameters.find(contexts).tolist() for contexts in transformations.contexts]
    t = lexicon.given_source(lexicon.pairs.entries(grid)).reshape(len(target), -1)
    t = np.column_stack([t, lexicon.given_null(grid)]).tolist()

    derivations, nodes = enumerate_derivations(transformations, blocks, len(target))
    probabilities = parameters.probabilities.tolist()
    total, links, counts = 0, np.zeros(np.shape(t)), np.zeros(len(probabilities))
    best = {}
    for origins, choices, clones in derivations:
        weight = prod(probabilities[choice] for choice in choices) / nodes**clones
        weight *= prod(t[j][i] for j, i in enumerate(origins))
        total += weight
        best[origins] = max(weight, best.get(origins, 0))
        for link in enumerate(origins):
            links[link] += weight
        for choice in choices:
            counts[choice] += weight

    expected = model.expect(corpus, grid, state)
    assert expected.log_likelihood == pytest.approx(log(total), abs=1e-5)
    assert expected.operations[1:] == pytest.approx(counts[1:] / total, abs=1e-5)
    assert expected.linked == pytest.approx(links[:, :-1].ravel() / total, abs=1e-5)
    assert expected.unlinked == pytest.approx(links[:, -1] / total, abs=1e-5)

    [viterbi] = replace(model, viterbi=True, threshold=1).align(corpus, state)
    origin_of = {j: i for i, j in viterbi}
    origins = tuple(origin_of.get(j, NULL) for j in range(len(target)))
    assert best[origins] == pytest.approx(max(best.values()))


WORD = "(X x)"
PAIR = "(A (X x) (Y y))"
UNARY = "(A (B (X x)) (Y y))"
FLAT = "(A (X x) (Y y) (Z z))"
NESTED = "(A (B (X x) (Y y)) (Z z))"
FOUR = "(A (W w) (X x) (Y y) (Z z))"
BALANCED = "(A (B (W w) (X x)) (C (Y y) (Z z)))"


@pytest.mark.parametrize(
    ("model", "tree", "length"),
    [
        *((TreeToString, tree, 3) for tree in (PAIR, UNARY, FLAT, NESTED)),
        (TreeToString, WORD, 2),
        (TreeToString, NESTED, 4),
        (TreeToString, FOUR, 2),
        (TreeToStringClone, WORD, 3),
        (TreeToStringClone, PAIR, 2),
        (TreeToStringClone, UNARY, 2),
        (TreeToStringClone, NESTED, 1),
    ],
)
def test_tree_to_string(model, tree, length):
    target = Sentence(list("abcd"[:length]))
    check(model(beam=100, min_count=1), string_derivations, bracketed(tree), target)


@pytest.mark.parametrize(
    ("model", "source", "target"),
    [
        *((TreeToTree, *trees) for trees in product((WORD, UNARY, FLAT, NESTED), repeat=2)),
        (TreeToTree, BALANCED, BALANCED),
        *((TreeToTreeClone, *trees) for trees in product((WORD, PAIR, UNARY), repeat=2)),
        (TreeToTreeClone, PAIR, NESTED),
        (TreeToTreeClone, NESTED, PAIR),
    ],
)
def test_tree_to_tree(model, source, target):
    check(model(beam=100, min_count=1), tree_derivations, bracketed(source), bracketed(target))

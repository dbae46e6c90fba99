"""Tree pairs for the tests of tree aligners and their formats."""

import random
from dataclasses import replace

import numpy as np

from bracketed import bracketed
from treeway import Corpus, Links, PhraseTree, Sentence, TreePair


def tree_pair(source, target, links, direct=None, inverse=None):
    """Without probabilities, linked words translate each other and all may come from NULL."""
    source, target = bracketed(source), bracketed(target)
    posteriors = np.zeros((len(source), len(target)), np.float32)
    for link in links:
        posteriors[link] = 1
    usual = np.pad(posteriors, (0, 1), constant_values=0.01)
    return TreePair(
        source=source,
        target=target,
        word_links=links,
        posteriors=posteriors,
        direct=usual if direct is None else np.array(direct, np.float32),
        inverse=usual if inverse is None else np.array(inverse, np.float32),
    )


def random_tree(rng, words, continuous=False):
    """Has unary chains and, unless `continuous`, discontinuous phrases."""
    parents, tops = [-1] * len(words), list(range(len(words)))
    while len(tops) > 1:
        if not continuous:
            rng.shuffle(tops)
        start = rng.randrange(len(tops))
        children = slice(start, start + rng.randint(1, 3))
        for child in tops[children]:
            parents[child] = len(parents)
        tops[children] = [len(parents)]
        parents.append(-1)
    labels = rng.choices("NV", k=len(words)) + rng.choices(["NP", "S"], k=len(parents) - len(words))
    return Sentence(tuple(words), phrases=PhraseTree(tuple(labels), tuple(parents)))


def random_corpus(size, words="abcdefgh", continuous=False):
    """Unrelated trees, with links between equal words and one more at random."""
    rng = random.Random(size)
    trees = [
        random_tree(rng, rng.choices(words, k=rng.randint(1, 8)), continuous)
        for _ in range(2 * size)
    ]
    corpus = Corpus.from_pairs(zip(trees[::2], trees[1::2], strict=True))
    links = [
        [(i, t.words.index(word)) for i, word in enumerate(s.words) if word in t.words]
        + [(rng.randrange(len(s)), rng.randrange(len(t)))]
        for s, t in corpus
    ]
    return corpus, Links.from_lists(links)


def twin_corpus(size):
    """Each target is its source in other words, so that node `n` belongs to node `n`."""
    rng = random.Random(size)
    trees = [random_tree(rng, rng.sample("abcdefghijkl", 6), continuous=True) for _ in range(size)]
    pairs = [(tree, replace(tree, words=[f"{ord(w)}" for w in tree.words])) for tree in trees]
    return Corpus.from_pairs(pairs), [[(n, n) for n in range(len(t.phrases))] for t in trees]


def shape(sentence):
    """Each node's label, words and depth, whatever the nodes' numbers."""
    tree = sentence.phrases
    above = [set() for _ in tree.parents]
    for node in reversed(range(len(tree) - 1)):
        above[node] = above[tree.parents[node]] | {tree.parents[node]}
    words = list(enumerate(sentence.words))
    return [
        (label, [(n, w) for n, w in words if n == node or node in above[n]], len(above[node]))
        for node, label in enumerate(tree.labels)
    ]

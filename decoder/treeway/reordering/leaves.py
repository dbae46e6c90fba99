"""Turns any word links into a permutation (Gupta, "Inconsistencies" to "Phrase translations")."""

from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from treeway.corpus.links import Link


class Leaf(NamedTuple):
    """The positions of the words that move as one."""

    source: tuple[int, ...]
    target: tuple[int, ...]


def leaves_of(links: Iterable[Link]) -> list[Leaf]:
    """The leaves in source order.

    Vanishing and materialising words add no leaf, and do not part their neighbours. A word that is
    linked to adjacent words is one leaf, and a split translation gives a leaf for each part.
    """
    links = sorted(set(links))
    linked = sorted({j for _, j in links})
    following = dict(pairwise(linked))
    leaves = []
    for words, target in _phrases(links):
        source, start = tuple(words), 0
        for end in range(1, len(target)):
            if target[end] != following[target[end - 1]]:
                leaves.append(Leaf(source, tuple(target[start:end])))
                start = end
        leaves.append(Leaf(source, tuple(target[start:])))
    return leaves


def ranks_of(leaves: list[Leaf]) -> tuple[int, ...]:
    """Each leaf's place in the target, by the middle of its words there.

    Many words that are linked to one each get a copy of it, in source order.
    """
    middles = [target[0] + target[-1] for _, target in leaves]
    ranks = [0] * len(leaves)
    for rank, leaf in enumerate(sorted(range(len(leaves)), key=middles.__getitem__)):
        ranks[leaf] = rank
    return tuple(ranks)


def _phrases(links: list[Link]) -> list[tuple[list[int], list[int]]]:
    """Each source word with its targets. Neighbours that share two or more are a single phrase."""
    targets: dict[int, list[int]] = {}
    for i, j in links:
        targets.setdefault(i, []).append(j)
    phrases: list[tuple[list[int], list[int]]] = []
    for word, target in targets.items():
        if len(target) > 1 and phrases and phrases[-1][1] == target:
            phrases[-1][0].append(word)
        else:
            phrases.append(([word], target))
    return phrases

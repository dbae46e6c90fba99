"""Araújo and Caseli's model 1 (section 3.1), after Lavie et al. 2008.

The paper gives each word link a prime and each node the product of those under it. Two products
are equal exactly when the sets of links are, so a set of bits stands in for the product.
"""

from collections import defaultdict
from dataclasses import dataclass
from itertools import product

from treeway import Sentence, TreePair
from treeway_plugins.tree_aligners.filters import Filtered
from treeway_plugins.tree_aligners.nodes import Link


@dataclass(frozen=True, kw_only=True)
class Primes(Filtered):
    """Links the nodes that cover the same word links (Araújo and Caseli's model 1).

    Several nodes of a tree may cover the same links. `one_to_one` then links word to word, and the
    lowest phrase to the lowest phrase.
    """

    name = "primes"
    deterministic = True

    one_to_one: bool = False

    def link(self, pair: TreePair) -> list[Link]:
        sources = _by_value(pair.source, [i for i, _ in pair.word_links])
        targets = _by_value(pair.target, [j for _, j in pair.word_links])
        links: list[Link] = []
        for value in sources.keys() & targets.keys() - {0}:
            equals = list(product(sources[value], targets[value]))
            links += _lowest(equals, pair) if self.one_to_one else equals
        return links


def _by_value(sentence: Sentence, link_ends: list[int]) -> dict[int, list[int]]:
    """The nodes that have each value, from the bottom up."""
    assert sentence.phrases is not None
    values = [0] * len(sentence.phrases)
    for bit, word in enumerate(link_ends):
        values[word] |= 1 << bit
    nodes = defaultdict(list)
    for node, parent in enumerate(sentence.phrases.parents):
        nodes[values[node]].append(node)
        values[parent] |= values[node]
    return nodes


def _lowest(equals: list[Link], pair: TreePair) -> list[Link]:
    """A word is linked to a phrase only where nothing else is possible."""
    m, n = len(pair.source), len(pair.target)
    words = [(i, j) for i, j in equals if i < m and j < n]
    phrases = [(i, j) for i, j in equals if i >= m and j >= n]
    return words[:1] + phrases[:1] or equals[:1]

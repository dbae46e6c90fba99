import random
from itertools import combinations

import numpy as np

from random_trees import random_sentence, subtree
from treeway import Corpus, Links, Sentence, cohesive_links


def is_cohesive(heads, links):
    def span(words):
        positions = [j for i, j in links if i in words]
        return set(range(min(positions), max(positions) + 1)) if positions else set()

    for head in range(len(heads)):
        spans = [span([head])] + [span(subtree(heads, d)) for d, h in enumerate(heads) if h == head]
        if any(a & b for a, b in combinations(spans, 2)):
            return False
    return True


def test_the_weaker_of_two_clashing_links_goes():
    source = Sentence(["not", "eat"], [1, -1])
    corpus = Corpus.from_pairs([(source, Sentence(["ne", "mange", "pas"]))])
    links = Links.from_lists([[(0, 0), (0, 2), (1, 1)]])
    kept = cohesive_links(corpus, links, np.array([0.8, 0.9, 0.1], np.float32))
    assert kept[0] == [(0, 2), (1, 1)]


def test_kept_links_are_cohesive_and_no_dropped_link_fits():
    rng = random.Random(2)
    sizes = [rng.randint(1, 7) for _ in range(300)]
    corpus = Corpus.from_pairs((random_sentence(rng, n), Sentence(["x"] * 8)) for n in sizes)
    links = Links.from_lists(
        [(rng.randrange(n), rng.randrange(8)) for _ in range(7)] for n in sizes
    )
    strengths = np.random.default_rng(2).random(len(links.source), np.float32)
    kept_links = cohesive_links(corpus, links, strengths)
    for pair, given, kept in zip(corpus, links, kept_links, strict=True):
        assert set(kept) <= set(given)
        assert is_cohesive(pair.source.heads, kept)
        for link in set(given) - set(kept):
            assert not is_cohesive(pair.source.heads, [*kept, link])

import pytest

from tree_pairs import tree_pair
from treeway import TreewayError
from treeway_plugins.tree_aligners.combinations import Intersection, Merge, Union
from treeway_plugins.tree_aligners.primes import Primes

# The source's phrases are NP 4, PP 5 and S 6; the target's are NP 3 and S 4.
PAIR = tree_pair(
    "(S (V go) (PP (P to) (NP (A old) (N town))))",
    "(S (NP (A eski) (N şehre)) (V git))",
    [(0, 2), (2, 0), (3, 1)],
)
WORDS = set(PAIR.word_links)


def links_of(aligner, gold=None):
    [links] = aligner.align([PAIR], aligner.fit([PAIR], gold or {}))
    return set(links)


def test_nodes_over_the_same_word_links_are_linked():
    assert links_of(Primes()) == WORDS | {(4, 3), (5, 3), (6, 4)}
    assert links_of(Primes(one_to_one=True)) == WORDS | {(4, 3), (6, 4)}


def test_the_neighbourhood_filter_drops_distant_links():
    assert links_of(Primes(neighbourhood=0.5)) & WORDS == {(2, 0), (3, 1)}


def test_the_pos_filter_drops_tag_pairs_that_gold_lacks_but_not_unseen_tags():
    gold = {0: [(0, 2), (2, 1), (1, 0)]}
    assert links_of(Primes(pos_filter=True), gold) & WORDS == {(0, 2), (3, 1)}
    with pytest.raises(TreewayError, match="--gold"):
        links_of(Primes(pos_filter=True))


def test_combinations():
    first, second = {(0, 0), (1, 1), (2, 1)}, {(2, 1), (3, 3)}
    assert Union().combine(first, second) == {(0, 0), (1, 1), (2, 1), (3, 3)}
    assert Intersection().combine(first, second) == {(2, 1)}
    assert Merge().combine(first, second) == {(0, 0), (2, 1)}

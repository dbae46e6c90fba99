"""What the built-in tree aligners do beyond the kit's suite, on deeper trees."""

from itertools import permutations

import pytest

import treeway
from random_trees import ancestors
from tree_pairs import random_corpus, twin_corpus
from treeway.formats.links import format_links
from treeway.host.registry import Kind, Registry

NAMES = [entry.name for entry in Registry().entries(Kind.TREE_ALIGNER)]


@pytest.mark.parametrize("name", NAMES)
def test_links_are_the_same_on_more_cores_and_after_loading(name, tmp_path):
    corpus, _ = twin_corpus(110)
    links = list(treeway.align_trees(corpus, aligner=name, jobs=1, save=tmp_path / "saved"))
    assert all(links)
    assert list(treeway.align_trees(corpus, aligner=name, jobs=2)) == links
    assert list(treeway.align_trees(corpus, load=tmp_path / "saved", jobs=1)) == links


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("tinsley", {}),
        ("tinsley", {"score": "score1", "skip": "skip1", "span1": False}),
        ("primes", {"one_to_one": True}),
        ("intersection", {}),
        ("merge", {}),
        ("maxent", {"threshold": 0}),
        ("boosted", {"threshold": 0}),
    ],
)
def test_one_to_one_links_are_well_formed_on_random_trees(name, options):
    corpus, words = random_corpus(200)
    found = treeway.align_trees(corpus, aligner=name, links=words, options={name: options}, jobs=1)
    assert len(found.source) > 50
    for (source, target), links in zip(corpus, found, strict=True):
        for (i, j), (k, h) in permutations(links, 2):
            assert i != k and j != h
            above = i in ancestors(source.phrases.parents, k)
            assert above == (j in ancestors(target.phrases.parents, h))


@pytest.mark.parametrize(("name", "pairs"), [("maxent", 40), ("boosted", 40), ("boosted", 4)])
def test_gold_for_some_pairs_teaches_the_rest(name, pairs, tmp_path):
    corpus, right = twin_corpus(80)
    lines = [format_links(links) for links in right[:pairs]] + [""] * (80 - pairs)
    (tmp_path / "gold").write_text("\n".join(lines) + "\n")
    links = treeway.align_trees(corpus, aligner=name, gold=tmp_path / "gold", jobs=1)
    correct = (links.source == links.target).sum()
    assert correct > 0.8 * len(links.source) and correct > 0.8 * sum(map(len, right))

import random

import numpy as np
import pytest

import treeway
from treeway import Corpus, Links, Sentence, Translation
from treeway_plugins.features.network import contexts
from treeway_plugins.features.network.bags import compare, descend, distinct, embed

NOUNS = {f"n{number}": "ab"[number % 2] for number in range(6)}


def pair(noun, fillers):
    """`the` agrees with its head, which is beyond any window of words."""
    words = ["the", *fillers, noun]
    source = Sentence(words, [len(words) - 1] * (len(words) - 1) + [-1])
    return source, Sentence([f"THE-{NOUNS[noun]}", *map(str.upper, words[1:])])


@pytest.fixture(scope="module")
def translator(tmp_path_factory):
    rng = random.Random(0)
    pairs = [pair(rng.choice(list(NOUNS)), rng.choices("pqrs", k=6)) for _ in range(200)]
    links = Links.from_lists([(i, i) for i in range(8)] for _ in pairs)
    return treeway.train(
        Corpus.from_pairs(pairs),
        output=tmp_path_factory.mktemp("network") / "model",
        system="path",
        features=["network"],
        links=links,
        options={"network": {"epochs": 60}, "path": {"max_arcs": 0}},
        jobs=1,
    )


def test_it_learns_agreement_that_no_rule_or_ngram_reaches(translator):
    for noun in NOUNS:
        source, target = pair(noun, "srqpsr")
        assert translator.nbest(source, 1)[0].words == tuple(target.words)


def test_its_scores_are_nearly_probabilities(translator):
    source, _ = pair("n0", "pqrspq")
    forest = translator._decoder.forest(source)
    network = translator._decoder.features.features[-1]
    chances = np.exp(network.score_rules(forest)[:, 0])
    for word in range(len(source)):
        assert 0.5 < chances[(forest.rules.sizes == 1) & (forest.rules.top == word)].sum() < 2


def test_a_translation_scores_the_same_in_any_list(translator):
    source, _ = pair("n1", "pqrs")
    listed = translator.nbest(source, 30, explain=True)
    listed += [Translation(()), Translation(("unseen", "P"))]
    forest = translator._decoder.forest(source)
    network = translator._decoder.features.features[-1]
    network.score_rules(forest)
    together = network.score_translations(forest.source, listed)
    alone = np.vstack([network.score_translations(forest.source, [each]) for each in listed])
    assert together == pytest.approx(alone, abs=1e-3)
    assert len(np.unique(together[:, 3])) > 10


def test_an_unlinked_word_takes_the_next_origin_in_its_own_sentence():
    linked, offsets = np.array([-1, 5, -1, -1, -1, -1, 9]), np.array([0, 3, 5, 7])
    assert contexts.origins_of(linked, offsets, np.array([0, 7, 8])).tolist() == [
        5,
        5,
        5,
        7,
        7,
        9,
        9,
    ]


def test_bags_are_sums_and_descend_moves_only_their_rows():
    table = np.arange(40, dtype=np.float32).reshape(5, 8)
    bags = np.array([[[1, 0], [2, 3]]], np.int32)
    assert embed(table, bags).tolist() == [[*table[1], *table[2] + table[3]]]
    moved, gradients = table.copy(), np.full((1, 16), 2, np.float32)
    descend(moved, np.zeros(5, np.float32), bags, gradients, np.full((1, 2), 4, np.float32), 0.5)
    assert (moved - table).tolist() == [[step] * 8 for step in (0, -0.5, -0.5, -0.5, 0)]
    with pytest.raises(IndexError):
        embed(table, bags + 3)


def test_compare_is_the_dot_product_with_a_bag():
    rng = np.random.default_rng(0)
    table, vectors = (rng.standard_normal((rows, 12), np.float32) for rows in (9, 4))
    bags, places = rng.integers(9, size=(50, 2), dtype=np.int32), rng.integers(4, size=50)
    expected = (vectors[places] * embed(table, bags[:, None, :])).sum(axis=1)
    assert compare(vectors, places, table, bags) == pytest.approx(expected, abs=1e-5)
    with pytest.raises(IndexError):
        compare(vectors, places + 1, table, bags)


@pytest.mark.parametrize("size", [0, 1, 500])
def test_distinct_finds_the_first_of_each_row(size):
    rows = np.random.default_rng(size).integers(-2, 4, (size, 3), dtype=np.int32)
    firsts, places = distinct(rows)
    assert firsts.tolist() == sorted(np.unique(rows, return_index=True, axis=0)[1])
    assert np.array_equal(rows[firsts][places], rows)

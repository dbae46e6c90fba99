import random

import numpy as np
import pytest

import treeway
from treeway import Corpus, Links, Sentence, Translation
from treeway_plugins.features.network import contexts, training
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
    chances = np.exp(network.scorer(forest).rules[:, 0])
    for word in range(len(source)):
        assert 0.5 < chances[(forest.rules.sizes == 1) & (forest.rules.top == word)].sum() < 2


def test_a_translation_scores_the_same_in_any_list(translator):
    source, _ = pair("n1", "pqrs")
    listed = translator.nbest(source, 30, explain=True)
    listed += [Translation(()), Translation(("unseen", "P"))]
    forest = translator._decoder.forest(source)
    network = translator._decoder.features.features[-1]
    score = network.scorer(forest).translations
    network.scorer(translator._decoder.forest(pair("n2", "s")[0]))  # Another sentence.
    together = score(listed)
    alone = np.vstack([score([each]) for each in listed])
    assert together == pytest.approx(alone, abs=1e-3)
    assert len(np.unique(together[:, 3])) > 10


def test_an_unlinked_word_takes_the_next_affiliation_in_its_own_sentence():
    linked, offsets = np.array([-1, 5, -1, -1, -1, -1, 9]), np.array([0, 3, 5, 7])
    assert contexts.affiliations_of(linked, offsets, np.array([0, 7, 8])).tolist() == [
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


class Recorder(training.Learner):
    """Adds up the gradients of a step in place of following them."""

    def __init__(self, layers, words, rng):
        super().__init__(layers, words, rng)
        self.gradients = {name: np.zeros(layer.shape) for name, layer in layers.items()}

    def _adam(self, name, gradient):
        self.gradients[name] += gradient

    def _descend(self, name, bags, gradients):
        np.add.at(self.gradients[name], bags, gradients.reshape(*bags.shape[:2], 1, -1))
        self.gradients[name][contexts.NOTHING] = 0
        if name == "outputs":
            self.sample = bags[:, 0, 0] - self.words[0, 0]


def loss(layers, learner, view, bags, words, negatives, auxiliaries):
    """The sampled softmax, its normalising term and the auxiliary softmax, in double precision."""

    def embedded(name, rows):
        vectors = layers[name][rows] * (rows != contexts.NOTHING)[..., None]
        return vectors.sum(axis=-2).reshape(len(rows), -1)

    hidden = sum(embedded("inputs", own) @ layers[group] for group, own in bags.items())
    vectors = np.maximum(hidden + layers[f"{view}-bias"], 0) @ layers["top"]
    vectors += embedded("shortcuts", bags["source"][:, contexts.CENTRE])
    vectors[:, -1] = 1
    sample, total = learner.sample, 0
    stands_for = np.log(np.maximum(learner._batches / learner._sampled[sample], 1))
    outputs = embedded("outputs", learner.words[sample])
    for vector, word, negative, wanted in zip(vectors, words, negatives, auxiliaries, strict=True):
        if word >= 0:
            scores = outputs @ vector + stands_for * ~np.isin(sample, [word, negative])
            log_z = np.logaddexp.reduce(scores)
            total += log_z - scores[sample == word].item() + training.NORMALISING * log_z**2
        if wanted >= 0:
            scores = vector @ layers[f"{view}-aside"]
            total += np.logaddexp.reduce(scores) - scores[wanted]
    return total


@pytest.mark.parametrize("view", contexts.VIEWS)
def test_the_gradients_are_those_of_the_loss_by_finite_differences(view):
    rng, rows, size = np.random.default_rng(0), 120, 6
    shapes = training.layer_shapes(rows)
    layers = {name: 0.1 * rng.standard_normal(own, np.float32) for name, own in shapes.items()}
    word_rows = np.column_stack([np.arange(20, rows), rng.integers(1, 20, 100)]).astype(np.int32)
    bags = {
        group: rng.integers(rows, size=(size, contexts.SLOTS[group], 3), dtype=np.int32)
        for group in contexts.VIEWS[view]
    }
    words, negatives = np.array([3, 3, 50, -1, 99, 7]), rng.integers(100, size=size)
    batch = (view, bags, words, negatives, np.array([0, -1, 12, 4, -1, 6]))
    learner = Recorder(layers, word_rows, rng)
    learner.step(*batch)  # It leaves its dropout in `bags`.

    exact = {name: layer.astype(np.float64) for name, layer in layers.items()}
    used = {*bags, "inputs", "shortcuts", "outputs", "top", f"{view}-bias", f"{view}-aside"}
    for name, layer in exact.items():
        for _ in range(3):
            direction = rng.standard_normal(layer.shape)
            up, down = (
                loss(exact | {name: layer + step * direction}, learner, *batch)
                for step in (1e-7, -1e-7)
            )
            assert (up != down) == (name in used)
            found = (learner.gradients[name] * direction).sum()
            assert found == pytest.approx((up - down) / 2e-7, rel=1e-3, abs=1e-4), name

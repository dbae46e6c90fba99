import random
from types import SimpleNamespace

import numpy as np
import pytest

import treeway
from treeway import Corpus, KBest, Links, Sentence
from treeway.corpus.arrays import Ragged
from treeway.search.derivations import Derivations
from treeway_plugins.features.network import contexts
from treeway_plugins.features.network.contexts_kernel import (
    FIRST_JUMP,
    JUMPS,
    NOTHING,
    SourceSide,
    affiliations_of,
    distinct,
)
from treeway_plugins.features.network.feature import Network
from treeway_plugins.features.network.layers import NORMALISING, Batch, layer_shapes
from treeway_plugins.features.network.scoring import Model, Reading
from treeway_plugins.features.network.training_kernels import AdaGrad, Adam, gradients_of

EDGE, LABEL = 1, FIRST_JUMP + JUMPS
NOUNS = {f"n{number}": "ab"[number % 2] for number in range(6)}


def pair(noun, fillers):
    """`the` agrees with its head, which is beyond any window of words."""
    words = ["the", *fillers, noun]
    source = Sentence(words, [len(words) - 1] * (len(words) - 1) + [-1])
    return source, Sentence([f"THE-{NOUNS[noun]}", *map(str.upper, words[1:])])


def aligned_corpus():
    rng = random.Random(0)
    pairs = [pair(rng.choice(list(NOUNS)), rng.choices("pqrs", k=6)) for _ in range(200)]
    return Corpus.from_pairs(pairs), Links.from_lists([(i, i) for i in range(8)] for _ in pairs)


def ints(*rows):
    return np.array(rows, np.int32)


@pytest.fixture(scope="module")
def translator(tmp_path_factory):
    corpus, links = aligned_corpus()
    return treeway.train(
        corpus,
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


def test_two_jobs_learn_the_same_as_one():
    one, two = (Network(epochs=3).fit(*aligned_corpus(), jobs) for jobs in (1, 2))
    assert all(np.array_equal(one[name], two[name]) for name in one)


def embedded(table, bags):
    return (table[bags] * (bags != NOTHING)[..., None]).sum(axis=-2, dtype=np.float64)


def summaries(layers, view, bags):
    """The forward pass, plainly and in double precision."""
    size = len(bags["source"])
    hidden = layers[f"{view}-bias"] + sum(
        embedded(layers["inputs"], bags[group]).reshape(size, len(layers[group])) @ layers[group]
        for group in contexts.VIEWS[view]
    )
    vectors = np.maximum(hidden, 0) @ layers["top"]
    vectors += embedded(layers["shortcuts"], bags["source"][:, contexts.CENTRE])
    vectors[:, -1] = 1
    return vectors


def test_a_list_is_scored_as_the_plain_network_scores_each_translation(translator):
    decoder, rng = translator._decoder, np.random.default_rng(0)
    forest, network = decoder.forest(pair("n1", "pqrs")[0]), decoder.features.features[-1]
    layers, source = network._layers, forest.source
    first, unseen = len(layers["shortcuts"]), forest.word_id("unseen")
    table = np.vstack([layers["target-words"], ints([0, first + contexts.ending_of("unseen")])])
    words = Ragged.from_rows([[], [unseen, 2], *rng.integers(3, size=(30, 5))])
    linked = rng.integers(3, 6, len(words.values), np.int32)
    score = network.scorer(forest).translations
    network.scorer(decoder.forest(pair("n2", "s")[0]))  # Another sentence.
    found = score(KBest(Derivations(words, linked, None, None, []), forest))

    tree = (source.heads, source.tags, source.relations)
    side = SourceSide(layers["source-words"][source.words], np.array([0, 6]), *tree)
    for number, row in enumerate(found):
        rows, own = table[words[number]], Ragged(linked, words.offsets)[number]
        bags = side.target_groups(rows, np.array([0, len(own)]), own) | {"source": side.slots[own]}
        outputs = embedded(layers["outputs"], np.maximum(rows - first + 1, 0))
        vectors = {view: summaries(layers, view, bags) for view in contexts.VIEWS}
        scores = [(each * outputs).sum() for each in vectors.values()]
        expected = [0, 0, 0, *(each - scores[0] for each in scores[1:])]
        for view, these, sign in (("left", slice(-1), 1), ("right", slice(1, None), -1)):
            odds = vectors[view][these] @ layers[f"{view}-aside"]
            made = odds[np.arange(len(odds)), JUMPS // 2 + sign * np.diff(own)]
            expected.append((made - np.logaddexp.reduce(odds, axis=1)).sum())
        assert row == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("length", [2, 5, 13])  # Products are taken five rows at a time.
def test_a_rule_adds_up_its_words_and_the_odds_of_each_source_words_count(length):
    rng, first = np.random.default_rng(length), 60
    layers = {n: 0.1 * rng.standard_normal(s, np.float32) for n, s in layer_shapes(120).items()}
    layers["shortcuts"] = layers["shortcuts"][:first]
    slots = rng.integers(first, size=(length, contexts.SLOTS["source"], 3), dtype=np.int32)
    output = Ragged.from_rows([[7, 7, 7, 7], [], [7], [7, 7, 7]])
    linked, top, sizes = ints(0, 1, -1, 0, 1, 1, 1, 1), ints(-1, -1, 0, 1), ints(2, 1, 2, 1)
    rules = SimpleNamespace(output=output, affiliations=linked, top=top, sizes=sizes)
    words = rng.integers(first, first + 2, (8, 2), np.int32)
    sources = ints(0, 1, length - 1, 0, 1, 1, 1, 1)
    values = Reading(Model(layers, 2), slots).score_rules(rules, words, sources)

    vectors = summaries(layers, "word", {"source": slots})
    scores = (vectors[sources] * embedded(layers["outputs"], words - first + 1)).sum(axis=1)
    odds = vectors @ layers["word-aside"]
    odds -= odds[:, :1]
    expected = [
        [scores[:4].sum(), odds[0, 2] + odds[1, 1], 4],
        [0, 0, 0],
        [scores[4], 0, 1],
        [scores[5:].sum(), odds[1, 2], 3],
    ]
    assert values == pytest.approx(np.pad(expected, [(0, 0), (0, 5)]), abs=1e-4)


def test_the_slots_of_a_worked_example():
    """Two sentences. In the second, word 3 heads 1 and 2, and 4 heads 3. Word n has the row n0."""
    words = ints(*([10 * n, 10 * n + 1] for n in range(5)))
    tags, relations = np.arange(5, dtype=np.int32), np.arange(5, 10, dtype=np.int32)
    source = SourceSide(words, np.array([0, 1, 5]), ints(-1, 2, 2, 3, -1), tags, relations)
    edge, tagged = [EDGE, 0, 0], [[10 * n, 10 * n + 1, LABEL + n] for n in range(1, 5)]
    relatives = [[30, 31, LABEL + 7], edge, edge, [40, 41, LABEL + 8]]
    assert source.slots[2].tolist() == [edge, edge, *tagged, edge, *relatives]
    assert source.slots[3, 8:10].tolist() == [[10, 11, LABEL + 6], [20, 21, LABEL + 7]]

    groups = source.target_groups(words + 100, np.array([0, 1, 5]), ints(2, 1, 1, 3, 4))
    stay = FIRST_JUMP + JUMPS // 2
    assert groups["left"][3].tolist() == [[120, 121, stay - 2], [110, 111, stay - 2], edge]
    assert groups["right"][3].tolist() == [[140, 141, stay + 1], edge, edge]
    untranslated = [EDGE, 0, LABEL + 7]
    assert groups["family"][3].tolist() == [
        [140, 141, LABEL + 9],
        [120, 121, LABEL + 6],
        untranslated,
    ]


def test_an_unlinked_word_takes_the_next_affiliation_in_its_own_sentence():
    linked, offsets = ints(-1, 5, -1, -1, -1, -1, 9), np.array([0, 3, 5, 7])
    assert affiliations_of(linked, offsets, ints(0, 7, 8)).tolist() == [5, 5, 5, 7, 7, 9, 9]


def test_adagrad_moves_only_the_rows_of_the_bags():
    table = np.arange(40, dtype=np.float32).reshape(5, 8)
    bags = np.array([[[1, 0], [2, 3]]], np.int32)
    moved = table.copy()
    adagrad = AdaGrad(moved)
    for gradients in ([1, 2], [4]):  # The first step is as long as the rate, the second 4/5 of it.
        for gradient in gradients:
            adagrad.add(bags, np.full((1, 16), gradient, np.float32))
        adagrad.step(0.5)
    assert moved - table == pytest.approx(np.outer([0, 1, 1, 1, 0], [-0.9] * 8), abs=1e-3)


def test_every_finite_half_is_read_exactly():
    halves = np.arange(2**16, dtype=np.uint16).view(np.float16)
    halves = halves[np.isfinite(halves)]
    assert np.array_equal(biases_as_scored(halves, np.arange(len(halves))), halves)


def test_a_missing_embedding_is_refused():
    with pytest.raises(IndexError):
        biases_as_scored(np.ones(3, np.float16), np.array([3]))


def biases_as_scored(biases, words):
    """A network of zeros gives each word its bias."""
    layers = {name: np.zeros(shape, np.float16) for name, shape in layer_shapes(1).items()}
    layers["outputs"] = np.pad(biases[:, None], [(1, 0), (layers["top"].shape[1] - 1, 0)])
    zeros, output = np.zeros(len(words), np.int32), Ragged.from_rows(words[:, None])
    rules = SimpleNamespace(output=output, affiliations=zeros, top=zeros, sizes=zeros)
    reading = Reading(Model(layers, 1), np.zeros((1, contexts.SLOTS["source"], 3), np.int32))
    return reading.score_rules(rules, np.column_stack([zeros, np.int32(words + 1)]), zeros)[:, 0]


def test_adam_moves_each_column_at_the_same_rate_and_gathers_momentum():
    layer, gradient = np.zeros((2, 2), np.float32), np.float32([[3, 500], [-3, 500]])
    adam = Adam(layer)
    for moved in (0.2, 0.2 + 0.36):
        adam.step(gradient, 1)
        assert layer == pytest.approx(-moved * np.sign(gradient), rel=1e-3)


@pytest.mark.parametrize("size", [0, 1, 500])
def test_distinct_finds_the_first_of_each_value(size):
    rows = np.random.default_rng(size).integers(-20, 200, size, dtype=np.int32)
    firsts, places = distinct(rows)
    assert firsts.tolist() == sorted(np.unique(rows, return_index=True, axis=0)[1])
    assert np.array_equal(rows[firsts][places], rows)


def loss(layers, batch):
    """The sampled softmax, its normalising term and the auxiliary softmax, in double precision."""
    outputs, total = embedded(layers["outputs"], batch.sample[:, 0]), 0
    facts = (batch.words, batch.negatives, batch.auxiliaries)
    vectors = summaries(layers, batch.view, batch.bags)
    for vector, word, negative, wanted in zip(vectors, *facts, strict=True):
        if word >= 0:
            others = ~np.isin(np.arange(len(outputs)), [word, negative])
            scores = outputs @ vector + batch.stands_for * others
            log_z = np.logaddexp.reduce(scores)
            total += log_z - scores[word] + NORMALISING * log_z**2
        if wanted >= 0:
            scores = vector @ layers[f"{batch.view}-aside"]
            total += np.logaddexp.reduce(scores) - scores[wanted]
    return total


@pytest.mark.parametrize("view", contexts.VIEWS)
def test_the_gradients_are_those_of_the_loss_by_finite_differences(view):
    rng, rows, size = np.random.default_rng(0), 120, 6
    layers = {n: 0.1 * rng.standard_normal(s, np.float32) for n, s in layer_shapes(rows).items()}
    bags = {
        group: rng.integers(rows, size=(size, contexts.SLOTS[group], 3), dtype=np.int32)
        for group in contexts.VIEWS[view]
    }
    sample = rng.integers(rows, size=(40, 1, 2), dtype=np.int32), rng.random(40, np.float32)
    answers = ints(3, 3, 20, -1, 39, 7), ints(5, 3, 0, 1, 2, 39), ints(0, -1, 12, 4, -1, 6)
    batch = Batch(view, bags, *sample, *answers)
    dense, sparse = gradients_of(layers, batch)
    gradients = {name: np.zeros(layer.shape) for name, layer in layers.items()} | dense
    for name, read, own in sparse:
        np.add.at(gradients[name], read, own.reshape(*read.shape[:2], 1, -1))
        gradients[name][NOTHING] = 0

    exact = {name: layer.astype(np.float64) for name, layer in layers.items()}
    used = {*bags, "inputs", "shortcuts", "outputs", "top", f"{view}-bias", f"{view}-aside"}
    for name, layer in exact.items():
        for _ in range(3):
            direction = rng.standard_normal(layer.shape)
            up, down = (loss(exact | {name: layer + by * direction}, batch) for by in (1e-7, -1e-7))
            assert (up != down) == (name in used)
            found = (gradients[name] * direction).sum()
            assert found == pytest.approx((up - down) / 2e-7, rel=1e-3, abs=1e-4), name


def test_half_a_batch_may_be_empty():
    rng = np.random.default_rng(0)
    layers = {n: rng.standard_normal(s, np.float32) for n, s in layer_shapes(9).items()}
    bags = {"source": np.zeros((0, contexts.SLOTS["source"], 3), np.int32)}
    sample = ints([[1, 2]], [[3, 4]]), np.zeros(2, np.float32)
    dense, sparse = gradients_of(layers, Batch("word", bags, *sample, ints(), ints(), ints()))
    assert not any(each.any() for each in (*dense.values(), *(own for *_, own in sparse)))

import random
from collections import Counter
from itertools import pairwise, product
from math import log

import numpy as np
import pytest

import treeway
from treeway.host.registry import Registry
from treeway.lm.model import LanguageModel
from treeway.model.systems import system_named
from treeway.training.plan import Plan
from treeway_plugins.features.classes.kernels import exchange, families
from treeway_plugins.features.kernels import SequenceScorer


def likelihood(tokens, classes):
    bigrams = Counter(pairwise(classes[tokens].tolist()))
    totals = Counter(classes[tokens[1:]].tolist())
    return sum(n * log(n / totals[a] / totals[b]) for (a, b), n in bigrams.items())


@pytest.mark.parametrize("seed", range(5))
def test_no_move_of_one_word_improves_the_classes(seed):
    tokens = np.array([0, *random.Random(seed).choices(range(12), k=150), 0], np.int32)
    classes = exchange(tokens, 5, 30)
    assert (classes == 0).nonzero()[0].tolist() == [0]
    for word in range(1, len(classes)):
        for other in range(1, 5):
            moved = classes.copy()
            moved[word] = other
            assert likelihood(tokens, moved) < likelihood(tokens, classes) + 1e-5


def test_a_family_holds_a_heads_words_and_its_dependents():
    # dogs in fields run: "in" depends on "fields". The translation has the verb second.
    heads, relations = np.array([3, 2, 3, -1], "i4"), np.array([0, 1, 2, 3], "i4")
    classes, affiliations = np.array([5, 6, 7, 8], "i4"), np.array([0, 3, 1, 2], "i4")
    offsets, starts = np.array([0, 0, 4]), np.zeros(2, np.int64)
    tokens, ends, owners = families(classes, affiliations, offsets, heads, relations, starts, 10)
    found = [tokens[start:end].tolist() for start, end in pairwise(ends)]
    assert found == [[10, 5], [20, 7], [30, 27, 8], [40, 15, 6, 38]]
    assert owners.tolist() == [1] * 4


def test_a_model_of_tokens_scores_as_kenlm_does(tmp_path):
    rng, offsets = np.random.default_rng(0), np.array([0, 0, *range(5, 401, 5)])
    content = treeway.TokenModel.estimate(rng.integers(2, 6, 400, "i4"), offsets, 4, (0, 0, 1))
    content.tofile(tmp_path / "model")
    kenlm, asked = LanguageModel(tmp_path / "model"), rng.integers(0, 9, 400, "i4")
    expected = [kenlm.score(map(str, asked[start:end])) for start, end in pairwise(offsets)]
    assert SequenceScorer(treeway.TokenModel(content))(asked, offsets) == pytest.approx(expected)
    with pytest.raises(treeway.TreewayError, match="damaged"):
        treeway.TokenModel(content[:200])


def test_a_verb_agrees_with_its_subject_across_a_long_phrase(tmp_path):
    def tree(noun, verb, length):
        words = [noun, "in", *["big"] * length, "town", verb]
        town, relations = length + 2, ["nsubj", "case", *["amod"] * length, "obl", "root"]
        return treeway.Sentence(
            words, [town + 1, *[town] * (town - 1), town + 1, -1], (), relations
        )

    def translation(noun, verb, length):
        return f"{noun} dans {'grand ' * length}ville {verb}{'nt' * noun.endswith('s')}"

    nouns, verbs = ["cat", "cats", "dog", "dogs", "hen", "hens"], ["ran", "sat", "ate"]
    unseen = [("cats", "ran", 6), ("dog", "sat", 6)]
    seen = [(n, v, k) for n in nouns for v in verbs for k in (0, 6) if (n, v, k) not in unseen] * 3
    sources, targets = [tree(*each) for each in seen], [translation(*each) for each in seen]
    given = {"links": [[(i, i) for i in range(len(each))] for each in sources], "system": "path"}

    model = treeway.train(sources, targets, tmp_path / "model", features="classes", jobs=1, **given)
    for each in unseen:
        right = translation(*each)
        wrong = right.removesuffix("nt") if right.endswith("nt") else f"{right}nt"
        values = {one.text: one.features["classes"] for one in model.nbest(tree(*each), 50)}
        assert values[right][1] > values[wrong][1] + 0.5


@pytest.mark.parametrize(
    ("new_forms", "without", "expected"),
    [(300, (), True), (100, (), False), (300, ("classes",), False), (300, ("network",), False)],
)
def test_training_adds_classes_where_new_forms_are_common(new_forms, without, expected):
    forms = ["".join(letters) for letters in product("abcdefg", repeat=3)][:new_forms]
    targets = [" ".join([word, *["x"] * 19]) for word in forms + ["x"] * (500 - new_forms)]
    corpus = treeway.read_corpus([treeway.Sentence(["x"], [-1])] * 500, targets)
    auto = system_named("auto")
    plan = Plan(auto, None, auto.extractors, {}, Registry(), 0, without=without)
    assert ("classes" in plan.for_words(corpus, has_word_tables=False).features) == expected

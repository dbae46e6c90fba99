import random
from dataclasses import replace
from itertools import pairwise

import pytest

import treeway
from bracketed import bracketed
from random_trees import random_sentence
from toy_corpus import toy_corpus
from treeway import Corpus, Sentence, TreewayError, with_phrases
from treeway.formats.penn import format_penn
from treeway_plugins.aligners.counts import summed
from treeway_plugins.aligners.gildea.parameters import Parameters
from treeway_plugins.aligners.gildea.tree_to_string import (
    INSERTION,
    TreeToString,
    TreeToStringClone,
)
from treeway_plugins.aligners.gildea.tree_to_tree import TreeToTree, TreeToTreeClone
from treeway_plugins.arrays import part

MODELS = [TreeToString, TreeToStringClone, TreeToTree, TreeToTreeClone]
every_model = pytest.mark.parametrize("model", MODELS)


def align(corpus, model, options=(), **arguments):
    options = {model.name: dict(options)}
    return list(treeway.align(corpus, aligner=model.name, options=options, jobs=1, **arguments))


def train(model, corpus, iterations):
    state, history = model.start(corpus), []
    for iteration in range(iterations):
        counts = summed([model.count(corpus, state, iteration)])
        history.append(counts["log_likelihood"])
        state = model.update(state, counts, iteration)
    return state, history


def in_brackets(corpus):
    sides = (with_phrases(text) for text in (corpus.source, corpus.target))
    return Corpus.from_pairs(
        zip(*(map(bracketed, map(format_penn, s)) for s in sides), strict=True)
    )


@pytest.mark.parametrize(
    "model", [*(model() for model in MODELS), TreeToStringClone(insertion=0.5)]
)
def test_exact_em_never_lowers_the_likelihood(model):
    rng = random.Random(0)
    corpus = Corpus.from_pairs(
        (random_sentence(rng, rng.randint(3, 6)), random_sentence(rng, rng.randint(1, 6)))
        for _ in range(20)
    )
    exact = replace(model, beam=1000, smoothing=0, word_smoothing=0, min_count=2, iterations=99)
    _, history = train(exact, corpus, 10)
    assert all(after > before for before, after in pairwise(history))


def test_a_fixed_insertion_probability_stays():
    model = TreeToStringClone(insertion=0.3)
    state, _ = train(model, toy_corpus(30), 2)
    parameters = Parameters.from_state(model.templates(), part("operations", state))
    none, left, right = parameters.probabilities[parameters.places(INSERTION)].T
    assert none == pytest.approx(0.7)
    assert left + right == pytest.approx(0.3)


@every_model
def test_the_tree_tells_repeated_words_apart(model):
    english = Sentence(
        ["red", "cat", "sees", "red", "dog"],
        [1, 2, -1, 4, 2],
        ["ADJ", "NOUN", "VERB", "ADJ", "NOUN"],
    )
    french = Sentence(
        ["chat", "rouge", "voit", "chien", "rouge"],
        [2, 0, -1, 2, 3],
        ["NOUN", "ADJ", "VERB", "NOUN", "ADJ"],
    )
    corpus = Corpus.from_pairs([(english, french), *toy_corpus(60)])
    assert align(corpus, model)[0] == [(0, 1), (1, 0), (2, 2), (3, 4), (4, 3)]


@every_model
def test_a_model_saved_from_brackets_aligns_them_in_any_order(model, tmp_path):
    corpus = in_brackets(toy_corpus(40))
    links = align(corpus, model, save=tmp_path / "saved")
    backwards = Corpus.from_pairs(reversed(list(corpus)))
    assert align(backwards, model, load=tmp_path / "saved") == links[::-1]
    with pytest.raises(TreewayError, match=r"trained with .*flatten=False"):
        align(corpus, model, {"flatten": True}, load=tmp_path / "saved")


@every_model
def test_a_wide_and_long_pair_is_aligned_by_the_model_itself(model, caplog):
    words = [f"w{number}" for number in range(80)]
    flat = Sentence(words, [-1] + [0] * 79)
    single = [(Sentence([word], [-1]),) * 2 for word in words * 10]
    links = align(Corpus.from_pairs([(flat, flat), *single]), model, {"iterations": 1})
    assert links[0] == [(n, n) for n in range(80)]
    assert "no derivation" not in caplog.text


def test_a_pair_without_a_derivation_falls_back_and_is_reported_once(tmp_path, caplog):
    too_many = (Sentence(["cat"], [-1]), Sentence(["chat"] * 3))
    corpus = Corpus.from_pairs([too_many, *toy_corpus(40)])
    for arguments in ({"save": tmp_path / "saved"}, {"load": tmp_path / "saved"}):
        caplog.clear()
        assert align(corpus, TreeToString, **arguments)[0] == [(0, 0), (0, 1), (0, 2)]
        assert caplog.text.count("no derivation for 1 of 41 pairs") == 1


def test_cohesion_drops_a_link_that_splits_a_phrase():
    english = Sentence(["red", "cat", "sees"], [1, 2, -1], ["ADJ", "NOUN", "VERB"])
    corpus = Corpus.from_pairs([(english, Sentence(["chat", "voit", "rouge"])), *toy_corpus(60)])
    every_word = {"threshold": 0, "iterations": 1, "word_smoothing": 0}
    assert align(corpus, TreeToStringClone, every_word)[0] == [(0, 2), (1, 0), (2, 1)]
    assert len(align(corpus, TreeToStringClone, every_word | {"cohesion": True})[0]) == 2


@every_model
def test_plain_text_is_told_what_is_needed(model):
    with pytest.raises(TreewayError, match=r"tree for each source .* Penn brackets or CoNLL-U"):
        align(Corpus.from_pairs([(Sentence(["a"]), Sentence(["b"], [-1]))]), model)


def test_only_tree_to_tree_needs_target_trees():
    corpus = Corpus.from_pairs([(Sentence(["a"], [-1]), Sentence(["b"]))])
    assert align(corpus, TreeToString) == [[(0, 0)]]
    with pytest.raises(TreewayError, match="tree for each target"):
        align(corpus, TreeToTree)


@pytest.mark.parametrize(
    "option", [{"max_children": 1}, {"max_children": 9}, {"insertion": 1.5}, {"beam": 0}]
)
def test_an_option_out_of_range_is_refused(option):
    with pytest.raises(TreewayError, match=f"tree-to-string.{next(iter(option))} must be from"):
        TreeToString(**option)

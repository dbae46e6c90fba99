import random

import pytest

import treeway
from random_trees import random_sentence
from treeway import Corpus, Links, Sentence, TreewayError

SYSTEMS = ["lin2004", "path"]
ODD = [
    "|||",
    "|",
    "[X]",
    "*",
    "(",
    "#",
    "_",
    "&amp;",
    "<s>",
    "</s>",
    "<unk>",
    "NULL",
    "26 000",
    "\u2028",
]


@pytest.fixture(scope="module", params=SYSTEMS)
def translator(request, demo_corpus, demo_links, tmp_path_factory):
    folder = tmp_path_factory.mktemp("model")
    return treeway.train(demo_corpus, output=folder, links=demo_links, system=request.param)


def test_unknown_words_in_any_tree_all_come_out(translator):
    rng = random.Random(1)
    for size in range(1, 30):
        sentence = random_sentence(rng, size, words=[f"w{number}" for number in range(50)])
        assert sorted(translator.translate(sentence).split()) == sorted(sentence.words)


@pytest.mark.parametrize("shape", ["chain", "star"])
def test_very_deep_and_very_wide_trees(translator, shape):
    size = 900
    heads = [word - 1 if shape == "chain" else 450 for word in range(size)]
    heads[450] = -1 if shape == "star" else 449
    sentence = Sentence(
        ["red", "apple", "zebra"] * 300, heads, ["JJ", "NN", "NN"] * 300, ["amod"] * size
    )
    assert translator.translate(sentence).split().count("zebra") == 300


def test_one_sentence_many_and_none(translator, demo_test, demo_data):
    many = translator.translate(demo_test.source)
    assert many[0] == translator.translate(demo_test.source[0])
    assert many == translator.translate(demo_data / "test.en.conllu", jobs=2)
    assert translator.translate([Sentence([]), ""]) == ["", ""]
    with pytest.raises(TreewayError, match="limit is 2,000"):
        translator.translate(Sentence(["a"] * 2001, range(-1, 2000)))


@pytest.mark.parametrize("system", SYSTEMS)
def test_odd_tokens_are_ordinary_words(system, tmp_path):
    pairs = [(Sentence([word], [-1]), Sentence([ODD[at - 1]])) for at, word in enumerate(ODD)]
    links = Links.from_lists([[(0, 0)]] * len(pairs))
    treeway.train(Corpus.from_pairs(pairs), output=tmp_path, links=links, system=system)
    assert treeway.load(tmp_path).translate(source for source, _ in pairs) == [ODD[-1], *ODD[:-1]]


@pytest.mark.parametrize("system", SYSTEMS)
def test_a_sentence_is_never_deleted_whole(system, tmp_path):
    pairs = [(Sentence(["the", "cat"], [1, -1]), Sentence(["kedi"]))] * 3
    links = Links.from_lists([[(1, 0)]] * 3)
    translator = treeway.train(
        Corpus.from_pairs(pairs), output=tmp_path, links=links, system=system
    )
    assert translator.translate([pairs[0][0], Sentence(["the"], [-1])]) == ["kedi", "the"]


@pytest.mark.parametrize("system", SYSTEMS)
def test_a_corpus_without_links_gives_a_model_that_copies(system, tmp_path):
    pair = (Sentence(["a", "b"], [1, -1]), Sentence(["x"]))
    corpus, links = Corpus.from_pairs([pair]), Links.from_lists([[]])
    options = {"path": {"deletions": False}}
    treeway.train(corpus, output=tmp_path, links=links, dev=corpus, system=system, options=options)
    assert treeway.load(tmp_path).translate(pair[0]) == "a b"


def test_a_verb_final_order_is_learnt_that_keeps_the_siblings_order(tmp_path):
    def pair(origin, goal):
        source = Sentence(
            ["fly", origin, goal], [-1, 0, 0], ["V", "N", "N"], ["root", "from", "to"]
        )
        return source, Sentence([origin.upper(), goal.upper(), "UÇ"])

    pairs = [pair(a, b) for a in "abcdef" for b in "abcdef" if (a, b) != ("a", "b")]
    links = Links.from_lists([[(0, 2), (1, 0), (2, 1)]] * len(pairs))
    options = {"path": {"max_arcs": 1}}
    translator = treeway.train(
        Corpus.from_pairs(pairs), output=tmp_path, links=links, options=options
    )
    assert translator.translate([pair("a", "b")[0], pair("x", "y")[0]]) == ["A B UÇ", "x y UÇ"]

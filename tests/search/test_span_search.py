from collections import defaultdict
from itertools import combinations, permutations

import pytest

import treeway
from bracketed import bracketed
from treeway import Sentence

EXHAUSTIVE = {"beam": 10**5, "edges": 10**5}


def table_translator(tmp_path, text, **search):
    (tmp_path / "table").write_text(text)
    return treeway.load(tmp_path / "table", options={"search": EXHAUSTIVE | search})


def separable(order):
    """Whether straight and inverted joins reach it: it has no pattern 2413 or 3142."""
    patterns = ([sorted(four).index(n) for n in four] for four in combinations(order, 4))
    return not any(pattern in ([1, 3, 0, 2], [2, 0, 3, 1]) for pattern in patterns)


def test_joins_reach_exactly_the_separable_orders(tmp_path):
    found = table_translator(tmp_path, "@phrase\nx ||| y ||| 1\n").nbest("0 1 2 3 4 5", 1000)
    assert {each.words for each in found} == set(filter(separable, permutations("012345")))
    assert found[0].text == "0 1 2 3 4 5"


def test_only_spans_within_the_limit_change_places(tmp_path):
    found = table_translator(tmp_path, "@phrase\nx ||| y ||| 1\n", span=2).nbest("0 1 2 3", 99)
    assert {"".join(each.words) for each in found} == {"0123", "1023", "0213", "0132", "1032"}


def test_the_forest_of_phrases_grows_linearly(tmp_path):
    decoder = table_translator(tmp_path, "@phrase\nx x ||| y ||| 1\n")._decoder
    sizes = [len(decoder.forest(Sentence(["x"] * n)).list_edges()) for n in (50, 100, 150)]
    assert sizes[2] - sizes[1] == sizes[1] - sizes[0]


def test_a_site_prefers_the_target_label_that_it_asks_for(tmp_path):
    translator = table_translator(
        tmp_path,
        "@tree\n"
        "(NP the [1 NN]) ||| (NP la [1 N]) ||| 1\n"
        "walk ||| (V marcher) ||| 0.5\n"
        "walk ||| (N marche) ||| 0.45\n",
    )
    found = translator.nbest(bracketed("(NP (DT the) (NN walk))"), 2)
    assert [each.text for each in found] == ["la marche", "la marcher"]
    assert translator.translate(bracketed("(NN walk)")) == "marcher"


@pytest.fixture(scope="module", params=["lin2004", "path", "phrase", "stsg", "stssg", "auto"])
def model(request, demo_corpus, demo_links, tmp_path_factory):
    folder = tmp_path_factory.mktemp(request.param) / "model"
    treeway.train(demo_corpus, output=folder, system=request.param, links=demo_links, jobs=1)
    return folder


def test_every_system_learns_the_demo(model, demo_test):
    from treeway.metrics.bleu import score

    references = [" ".join(sentence.words) for sentence in demo_test.target]
    assert score(treeway.load(model).translate(list(demo_test.source)), references).bleu > 50


def test_the_steps_write_each_word_once_and_cover_the_source(model, demo_test):
    translator = treeway.load(model)
    for sentence in demo_test.source:
        (best,) = translator.nbest(sentence, 1, explain=True)
        written = [place for step in best.steps for place in step.target]
        assert set(written) == set(range(len(best.words)))
        assert len(written) == len(best.words) or "cover" in best.features
        assert {word for step in best.steps for word in step.source} == set(range(len(sentence)))
        shares = defaultdict(float)
        for step in best.steps:
            for name, values in step.features.items():
                shares[name] += values[0]
        assert shares == pytest.approx({n: v[0] for n, v in best.features.items()}, abs=1e-2)


def test_glossary_terms_always_appear(model, demo_test):
    for sentence in list(demo_test.source)[:12]:
        words = sentence.words
        terms = {" ".join(words[1:3]): "|||  TERM", words[2]: "shadowed", words[-2]: "LAST"}
        for each in treeway.load(model, glossary=terms).nbest(sentence, 5):
            assert "||| TERM" in each.text
            assert "LAST" in each.words or words[-2] in words[1:3]
            assert "shadowed" not in each.words or words.count(words[2]) > 1

"""A model whose rules write pieces gives whole words, between two made-up languages."""

import random

import pytest

import treeway
from commands import run_treeway

NOUNS = {"house": "wasi", "river": "mayu", "field": "chakra", "hill": "urqu", "town": "llaqta"}
CASES = {"in": "pi", "to": "man", "from": "nta", "with": "wek"}
TUNED = [("in", "house"), ("to", "field"), ("with", "town"), ("from", "river")]
UNSEEN = [("from", "hill"), *TUNED]


def sides(phrases):
    sources = [f"I go {noun} {case}." for case, noun in phrases]
    return sources, [f"Rini {NOUNS[noun]}{CASES[case]}." for case, noun in phrases]


def train(folder, **given):
    seen = [(case, noun) for case in CASES for noun in NOUNS if (case, noun) not in UNSEEN]
    sources, targets = sides(random.Random(0).choices(seen, k=150))
    sources += [f"I see {noun}." for noun in NOUNS] * 10
    targets += [f"Rikuni {noun}." for noun in NOUNS.values()] * 10
    options = {"subwords": {"target": "bpe", "pieces": 31}, "raw": {"remember": False}}
    given |= {"raw": ("en", "qu"), "without": "network", "options": options}
    return treeway.train(sources, targets, folder, dev=sides(TUNED * 5), jobs=1, **given)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    train(folder := tmp_path_factory.mktemp("subwords") / "model")
    return folder


def test_a_form_that_training_never_saw_is_made_of_pieces(folder):
    best, *others = treeway.load(folder).nbest("I go hill from.", 20, explain=True)
    assert (best.text, best.words) == ("Rini urqunta.", ("rini", "urqunta", "."))
    assert {(2, 1), (4, 2)} <= set(best.links)
    assert {at for step in best.steps for at in step.target} == {0, 1, 2}
    assert others
    assert not any("￭" in each.text + "".join(each.words) for each in others)
    assert "urqunta" in str(treeway.explain(treeway.load(folder), "I go hill from."))


@pytest.mark.parametrize("whole", ["%s", "12", "Boston", "￭"])
def test_nothing_clings_to_what_is_copied(folder, whole):
    for each in treeway.load(folder).nbest(f"I go {whole} to.", 10):
        assert whole in each.words


def test_terms_and_tags_hold_whole_words(folder):
    model = treeway.load(folder, glossary={"river": "unu", "town": "￭x"})
    assert "unu" in model.nbest("I go river to.", 1)[0].words
    assert "￭x" in model.nbest("I go town to.", 1)[0].words
    assert model.translate("I go <b>hill</b> to.") == "Rini <b>urquman</b>."


def test_a_language_model_of_words_is_refused(folder, tmp_path):
    with pytest.raises(treeway.TreewayError, match="would cut the words"):
        train(tmp_path / "model", lm=folder / "language-model")


def test_exported_rules_write_whole_words_too(folder, tmp_path):
    run_treeway(tmp_path, "rules", folder, "-o", "rules", status=0)
    found = treeway.load(tmp_path / "rules").nbest("I go hill to .", 20)
    assert "urquman" in found[0].words
    assert not any("￭" in each.text for each in found)
    with pytest.raises(treeway.TreewayError, match="has pieces of words"):
        treeway.train(["a"], ["b"], tmp_path / "model", phrase_table=tmp_path / "rules")


@pytest.mark.parametrize("system", ["path", "auto"])
def test_source_trees_and_given_links_serve_pieces(demo_corpus, demo_links, tmp_path, system):
    sources, targets = demo_corpus.source, [each.words for each in demo_corpus.target]
    given = {"system": system, "links": demo_links, "without": ["network"] * (system == "auto")}
    options = {"subwords": {"target": "bpe", "pieces": 150}}
    model = treeway.train(list(sources), targets, tmp_path, options=options, jobs=1, **given)
    [best] = model.nbest(sources[0], 1, explain=True)
    assert best.words == tuple(targets[0])
    assert any("￭" in step.rule for step in best.steps)

"""A model whose rules write pieces gives whole words, in a made-up language with case endings."""

import random

import pytest

import treeway

NOUNS = {"house": "wasi", "river": "mayu", "field": "chakra", "hill": "urqu", "town": "llaqta"}
CASES = {"in": "pi", "to": "man", "from": "nta", "with": "wek"}
UNSEEN = ("from", "hill")


def pairs():
    rng = random.Random(0)
    seen = [(case, noun) for case in CASES for noun in NOUNS if (case, noun) != UNSEEN]
    for case, noun in rng.choices(seen, k=150):
        yield f"I go {case} {noun}.", f"Rini {NOUNS[noun]}{CASES[case]}."
    for noun in [*NOUNS] * 10:
        yield f"I see {noun}.", f"Rikuni {NOUNS[noun]}."


def train(folder, **given):
    sources, targets = map(list, zip(*pairs(), strict=True))
    options = {"subwords": {"target": "bpe", "pieces": 31}, "raw": {"remember": False}}
    given |= {"raw": ("en", "qu"), "without": "network", "options": options}
    return treeway.train(
        sources, targets, folder, dev=(sources[::9], targets[::9]), jobs=1, **given
    )


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    train(folder := tmp_path_factory.mktemp("subwords") / "model")
    return folder


def test_a_form_that_training_never_saw_is_made_of_pieces(folder):
    best, *others = treeway.load(folder).nbest("I go from hill.", 20, explain=True)
    assert (best.text, best.words) == ("Rini urqunta.", ("rini", "urqunta", "."))
    assert {(3, 1), (4, 2)} <= set(best.links)
    assert {at for step in best.steps for at in step.target} == {0, 1, 2}
    assert others
    assert not any("￭" in each.text + "".join(each.words) for each in others)
    assert "urqunta" in str(treeway.explain(treeway.load(folder), "I go from hill."))


@pytest.mark.parametrize("whole", ["%s", "12", "Boston", "￭"])
def test_nothing_clings_to_what_is_copied(folder, whole):
    for each in treeway.load(folder).nbest(f"I go to {whole}.", 10):
        assert whole in each.words


def test_terms_and_tags_hold_whole_words(folder):
    model = treeway.load(folder, glossary={"river": "unu", "town": "￭x"})
    assert "unu" in model.nbest("I go to river.", 1)[0].words
    assert "￭x" in model.nbest("I go to town.", 1)[0].words
    assert model.translate("I go to <b>hill</b>.") == "Rini <b>urquman</b>."


def test_a_language_model_of_words_is_refused(folder, tmp_path):
    with pytest.raises(treeway.TreewayError, match="would cut the words"):
        train(tmp_path / "model", lm=folder / "language-model")

"""A second language model settles what the pairs leave open: the gender of two nouns."""

import pytest

import treeway
from commands import run_treeway
from treeway.lm.model import LanguageModel

PAIRS = [
    *(("the dog", "le chien"), ("the cow", "la vache"), ("the", "le"), ("the", "la")),
    *(("cat", "chat"), ("hen", "poule"), ("dog", "chien"), ("cow", "vache")),
] * 3
SOURCES, TARGETS = map(list, zip(*PAIRS, strict=True))
ASKED = ["the cat", "the hen"]
RIGHT, WRONG = ["le chat", "la poule"], ["la chat", "le poule"]


def train(folder, sources=SOURCES, targets=TARGETS, **given):
    links = [[(at, at) for at in range(len(source.split()))] for source in SOURCES]
    given = {"system": "phrase", "without": ["network", "joins"], **given}
    given |= {} if "raw" in given else {"links": links}
    return treeway.train(sources, targets, folder / "model", jobs=1, **given)


@pytest.mark.parametrize("text", [RIGHT, WRONG])
@pytest.mark.parametrize("search", ["best", "fast"])
def test_the_search_follows_the_monolingual_text(tmp_path, text, search):
    train(tmp_path, monolingual=text * 9)
    assert treeway.load(tmp_path / "model", search=search).translate(ASKED) == text


def test_the_text_counts_as_a_ready_made_model_of_it_and_the_targets(tmp_path):
    (tmp_path / "text").write_text("\n".join(TARGETS + RIGHT * 9) + "\n")
    run_treeway(tmp_path, "lm", "text", "-o", "text.arpa", status=0)
    expected = LanguageModel(tmp_path / "text.arpa")
    for given in ({"monolingual": RIGHT * 9}, {"second_lm": tmp_path / "text.arpa"}):
        for each in train(tmp_path, **given).nbest("the cat yak the hen", 9):
            (score,) = each.features["second-language-model"]
            assert score == pytest.approx(expected.score(each.words), abs=1e-4)
            assert score != pytest.approx(each.features["language-model"][0], abs=1e-4)
    with pytest.raises(treeway.TreewayError, match=r"text.arpa is a language model.*--second-lm"):
        train(tmp_path, monolingual=tmp_path / "text.arpa")


@pytest.mark.parametrize("subwords", [{}, {"target": "bpe", "pieces": 1}])
def test_ordinary_text_is_prepared_as_the_targets_are(tmp_path, subwords):
    sources, targets = ([f"Oh, {line}!" for line in side] for side in (SOURCES, TARGETS))
    given = {"raw": ("en", "fr"), "options": {"subwords": subwords}}
    train(tmp_path, sources, targets, monolingual=targets, **given)
    first, second = map(LanguageModel, sorted((tmp_path / "model").glob("*language-model")))
    assert b"," in first.tables.word_ids
    assert second.tables.word_ids == first.tables.word_ids


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"monolingual": ["", ""]}, "no words"),
        ({"monolingual": RIGHT, "second_lm": "a.arpa"}, "not both"),
        ({"monolingual": RIGHT, "system": "lin2004", "without": ()}, "uses no language model"),
    ],
)
def test_what_cannot_serve_is_refused(tmp_path, given, message):
    with pytest.raises(treeway.TreewayError, match=message):
        train(tmp_path, **given)
    assert not (tmp_path / "model").exists()

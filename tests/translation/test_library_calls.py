"""The library as a new user calls it: with lists, open files and wrong arguments."""

import pytest

import treeway
from treeway import TreewayError


def lines(path):
    return path.read_text(encoding="utf-8").splitlines()


@pytest.fixture(scope="module")
def texts(demo_corpus):
    pairs = list(demo_corpus)[:150]
    return [[" ".join(pair[side].words) for pair in pairs] for side in (0, 1)]


@pytest.fixture(scope="module")
def model(texts, tmp_path_factory):
    return treeway.train(*texts, tmp_path_factory.mktemp("lists") / "model", jobs=1)


@pytest.fixture
def files(texts, tmp_path):
    for name, text in zip(("en", "fr"), texts, strict=True):
        (tmp_path / name).write_text("\n".join(text) + "\n", encoding="utf-8")
    return tmp_path / "en", tmp_path / "fr"


def test_every_form_of_a_text_translates_alike(model, texts, tmp_path):
    source, path = texts[0][:10], tmp_path / "input"
    path.write_text("\ufeff" + "\r\n".join(source) + "\r\n", encoding="utf-8", newline="")
    expected = model.translate(path)
    assert expected != source
    with path.open(encoding="utf-8", newline="") as file:
        assert model.translate(file) == expected
        file.seek(0)
        kept_ends = file.readlines()
    assert model.translate(kept_ends) == expected
    assert model.translate(line.split(" ") for line in kept_ends) == expected
    assert model.translate([line.split() for line in source]) == expected
    assert model.translate(source[0] + "\n") == model.nbest(source[0].split(), 1)[0].text


def test_an_open_treebank_is_read_as_trees(demo_model, demo_data):
    model, path = treeway.load(demo_model, search="fast"), demo_data / "test.en.conllu"
    with path.open(encoding="utf-8") as file:
        assert model.translate(file) == model.translate(path)
    with pytest.raises(TreewayError, match=r"target\[\d+\] is a line of CoNLL-U"):
        treeway.read_corpus(["a"], lines(path))


def test_lists_train_the_model_that_files_do(model, texts, files, tmp_path):
    links = treeway.align(*files, jobs=1)
    tokens = [[line.split() for line in text] for text in texts]
    assert list(treeway.align(*texts, jobs=1)) == list(links)
    assert list(treeway.align(*tokens, jobs=1)) == list(links)
    from_files = treeway.train(*files, tmp_path / "model", jobs=1)
    assert from_files.nbest(texts[0][0], 3) == model.nbest(texts[0][0], 3)


def test_one_name_stands_for_a_list_of_one(texts, tmp_path):
    links = [[(0, 0)]] * len(texts[0])

    def features(folder, without):
        model = treeway.train(*texts, tmp_path / folder, links=links, without=without, jobs=1)
        return set(model.nbest("a cat", 1)[0].features)

    assert features("a", "language-model") == features("b", ["language-model"]) < features("c", [])


def test_links_can_be_sliced(demo_links):
    for part in (slice(2, 5), slice(None, None, -3), slice(4, 4), slice(-2, None)):
        assert isinstance(demo_links[part], treeway.Links)
        assert list(demo_links[part]) == list(demo_links)[part]


def test_a_trained_aligner_is_an_object(texts, tmp_path):
    aligner = treeway.WordAligner.train(*texts, aligner="ibm1", jobs=1)
    links = list(treeway.align(*texts, aligner="ibm1", jobs=1, save=tmp_path / "by-align"))
    assert list(aligner.align(*texts, jobs=1)) == links
    aligner.save(tmp_path / "saved")
    assert (tmp_path / "saved").read_bytes() == (tmp_path / "by-align").read_bytes()
    loaded = treeway.WordAligner.load(tmp_path / "saved")
    assert (loaded.name, list(loaded.align(texts[0][:2], texts[1][:2]))) == ("ibm1", links[:2])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda m: m.translate(3), "source takes a Sentence"),
        (lambda m: m.translate(b"a cat"), "source takes"),
        (lambda m: m.translate(["a", None]), r"source\[1\] takes a string, a list of words"),
        (lambda m: m.translate([["a", "", "b"]]), r"source\[0\] has a word that is empty"),
        (lambda m: m.translate(["a"], jobs="2"), "jobs takes a whole number or None, not '2'"),
        (lambda m: m.nbest("a", 2.5), "n takes a whole number"),
        (lambda m: m.nbest("a"), "nbest.*'n'"),
        (lambda m: treeway.load(None), "path takes a string or a path"),
        (lambda m: treeway.load("m", search="quick"), "search takes 'best' or 'fast'"),
        (lambda m: treeway.align(["a"]), "target is missing"),
        (lambda m: treeway.align(["a"], ["b"], alinger="hmm"), "alinger"),
        (lambda m: treeway.align(["a"], ["b"], options="hmm"), "options takes a dict"),
        (lambda m: treeway.train(["a"], ["b"], "m", without=[1]), "without takes a string or"),
        (lambda m: treeway.train(["a"], ["b"], "m", raw="en"), "raw takes two language codes"),
        (lambda m: treeway.train(["a"], ["b"], "m", dev=["a"]), "dev takes a source and a"),
        (lambda m: treeway.train(["a"], ["b"], "m", links=["0-0"]), "links takes a list of"),
        (lambda m: treeway.symmetrise([], [], "union"), "forward takes a Links"),
        (lambda m: treeway.explain("m", "a"), "model takes a Translator"),
        (lambda m: treeway.using(memory=2), "memory takes a string"),
    ],
)
def test_a_wrong_argument_is_named(model, call, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(TreewayError, match=message) as caught:
        call(model)
    assert isinstance(caught.value, TypeError) and isinstance(caught.value, ValueError)
    assert not list(tmp_path.iterdir())

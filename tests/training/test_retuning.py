import shutil
from pathlib import Path

import pytest

import treeway
from commands import run_treeway
from treeway.training import retuning

QUICK = {"tuning": {"rounds": 1, "nbest": 10}}


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def ordinary(text):
    return [" ".join(each.words).replace(" .", ".").capitalize() for each in text]


@pytest.fixture
def model(demo_model, tmp_path):
    return Path(shutil.copytree(demo_model, tmp_path / "model"))


@pytest.fixture(scope="module")
def dev(demo_test):
    return demo_test.take(demo_test.learnable()[:12])


def test_the_same_pairs_and_seed_give_the_model_that_training_gave(demo_corpus, dev, tmp_path):
    first, second, common = tmp_path / "first", tmp_path / "second", {"options": QUICK, "jobs": 1}
    treeway.train(demo_corpus, output=first, dev=dev, without="network", seed=3, **common)
    treeway.tune(first, dev.take(dev.learnable()[:4]), second, jobs=1)
    assert treeway.weights(second) != treeway.weights(first)
    treeway.tune(second, dev, jobs=2)
    assert contents(second) == contents(first)


def test_so_does_a_catalogue_of_ordinary_text(demo_corpus, dev, tmp_path):
    pairs = zip(ordinary(dev.source), ordinary(dev.target), strict=True)
    entries = (f'msgid "{source}"\nmsgstr "{target}"\n' for source, target in pairs)
    (catalogue := tmp_path / "dev.po").write_text("\n".join(entries), "utf-8")
    sides = ordinary(demo_corpus.source), ordinary(demo_corpus.target)
    common = {"raw": ("en", "fr"), "without": "network", "jobs": 1}
    options = {"tuning": {**QUICK["tuning"], "metric": "chrf++"}}
    treeway.train(*sides, tmp_path / "first", dev=catalogue, options=options, **common)
    done = run_treeway(tmp_path, "tune", "first", "--dev", "dev.po", "-o", "second", status=0)
    assert "chrF++" in done.stderr
    assert contents(tmp_path / "second") == contents(tmp_path / "first")


def test_a_failure_loses_nothing(model, dev, monkeypatch):
    before = contents(model.parent)
    monkeypatch.setattr(retuning, "tune_into", lambda *_, **__: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        treeway.tune(model, dev)
    assert contents(model.parent) == before


def test_what_cannot_be_tuned_is_refused(model, dev):
    with pytest.raises(treeway.TreewayError, match="has no source trees"):
        treeway.tune(model, (["a cat"], ["un chat"]))
    with pytest.raises(treeway.TreewayError, match="'lm' takes no part"):
        treeway.tune(model, dev, options={"lm": {"order": 3}})
    with pytest.raises(treeway.TreewayError, match="inside the model"):
        treeway.tune(model, dev, model / "new")

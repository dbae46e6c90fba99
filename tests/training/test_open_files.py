"""Windows cannot move a folder while a file in it is open or mapped. Linux is held to that here."""

import errno
from pathlib import Path

import pytest

import treeway
from treeway.model import replacing
from treeway.training import train

PROCESS = Path("/proc/self")
QUICK = {"tuning": {"rounds": 1, "nbest": 5}}

pytestmark = pytest.mark.skipif(not PROCESS.exists(), reason="it asks Linux what is open")


@pytest.fixture(autouse=True)
def as_on_windows(monkeypatch):
    def rename(path, target):
        opened = [f"{each.resolve()}\n" for each in (PROCESS / "fd").iterdir()]
        if f"{path}/" in "".join([(PROCESS / "maps").read_text("utf-8"), *opened]):
            raise PermissionError(errno.EACCES, "Access is denied")
        return real(path, target)

    real = Path.rename
    monkeypatch.setattr(Path, "rename", rename)
    for module in (replacing, train):
        monkeypatch.setattr(module, "MOVES_OPEN_FILES", False)


def test_a_model_is_trained_and_tuned_in_its_place(demo_corpus, demo_test, tmp_path):
    model, dev = tmp_path / "model", demo_test.take(demo_test.learnable()[:4])
    common = {"system": "path", "dev": dev, "options": QUICK, "jobs": 1}
    first = treeway.train(demo_corpus, output=model, **common).translate(dev.source)
    assert treeway.tune(model, dev, jobs=1).translate(dev.source) == first


def test_so_is_one_of_ordinary_text(tmp_path):
    sides = ["A dog runs.", "A cat sleeps."], ["Un chien court.", "Un chat dort."]
    trained = treeway.train(*sides, tmp_path / "model", system="phrase", raw=("en", "fr"), jobs=1)
    assert trained.translate("A cat sleeps.") == "Un chat dort."


def test_a_model_in_use_is_kept_with_one_message(demo_corpus, demo_test, tmp_path):
    in_use = treeway.train(demo_corpus, output=tmp_path / "model", system="path", jobs=1)
    before = treeway.weights(tmp_path / "model")
    with pytest.raises(treeway.TreewayError, match="cannot be replaced while it is in use"):
        treeway.set_weights(tmp_path / "model", {"order.head": 9})
    assert treeway.weights(tmp_path / "model") == before
    assert in_use.translate(demo_test.source[0])

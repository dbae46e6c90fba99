import shutil
from pathlib import Path

import pytest

import treeway
from commands import run_treeway
from treeway.model import folder
from treeway.model.manifest import read_manifest, write_manifest

NAME = "word-count.inserted"


@pytest.fixture
def model(demo_model, tmp_path):
    return Path(shutil.copytree(demo_model, tmp_path / "model"))


def test_a_weight_that_is_set_is_shown_and_used(model, demo_test):
    before, sentences = treeway.weights(model), list(demo_test.source)[:5]
    run_treeway(model.parent, "weights", "model", "--set", f"{NAME}=500", "-o", "new", status=0)
    shown = run_treeway(model.parent, "weights", "new", status=0).stdout
    assert [NAME, "500.0000"] in map(str.split, shown.splitlines())
    assert treeway.weights(model) == before
    assert treeway.weights(model.parent / "new") == {"final": before["final"] | {NAME: 500}}
    old, new = (treeway.load(each).translate(sentences) for each in (model, model.parent / "new"))
    assert len(" ".join(new).split()) > len(" ".join(old).split())


def test_one_set_can_be_changed_alone(model):
    manifest = read_manifest(model)
    shutil.copy(model / "weights.json", model / "fast-weights.json")
    (model / "manifest.json").unlink()
    write_manifest(manifest, model)
    treeway.set_weights(model, {NAME: 7})
    treeway.set_weights(model, {NAME: 8}, only="fast")
    assert {use: own[NAME] for use, own in treeway.weights(model).items()} == {
        "final": 7,
        "fast": 8,
    }


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--set word-count.insert=1", f"did you mean '{NAME}'"),
        (f"--set {NAME}=nan", "takes a number"),
        (f"--set {NAME}=much", "FEATURE.NAME=NUMBER"),
        (f"--set {NAME}=1 --only fast", "has no 'fast' weights"),
        ("-o new", "add --set"),
    ],
)
def test_a_mistake_is_named(model, flags, message):
    assert message in run_treeway(model.parent, "weights", "model", *flags.split(), status=2).stderr


def test_damage_gets_no_new_checksum(model, monkeypatch):
    monkeypatch.setattr(folder, "LARGE_FILE", 0)
    (model / "aligner.zip").write_bytes(b"damaged")
    with pytest.raises(treeway.TreewayError, match="was altered"):
        treeway.set_weights(model, {NAME: 1})

import json
import shutil
from dataclasses import replace

import numpy as np
import pytest

import treeway
from treeway import TreewayError
from treeway.model.manifest import read_manifest, write_manifest


@pytest.fixture
def model(demo_model, tmp_path):
    return shutil.copytree(demo_model, tmp_path / "model")


def test_a_loaded_model_translates_as_the_one_that_training_returned(
    demo_corpus, demo_test, tmp_path
):
    options = {"order": {"epochs": 1}, "search": {"beam": 3}}
    trained = treeway.train(
        demo_corpus, output=tmp_path / "m", options=options, without=["backoff"]
    )
    loaded = treeway.load(tmp_path / "m")
    for sentence in demo_test.source:
        assert loaded.nbest(sentence, 5) == trained.nbest(sentence, 5)


def test_any_file_that_is_cut_short_or_missing_is_named(model):
    files = [path for path in model.rglob("*") if path.is_file()]
    assert {"records.npy", "language-model", "weights.json"} < {file.name for file in files}
    for file in files:
        whole = file.read_bytes()
        file.write_bytes(whole[: len(whole) // 2])
        with pytest.raises(TreewayError, match=file.name):
            treeway.load(model)
        file.unlink()
        with pytest.raises(TreewayError, match=file.name):
            treeway.load(model)
        file.write_bytes(whole)


def test_a_newer_format_is_refused(model):
    manifest = json.loads((model / "manifest.json").read_text())
    assert manifest["version"] == 3
    (model / "manifest.json").write_text(json.dumps({**manifest, "version": 4, "new": True}))
    with pytest.raises(TreewayError, match=r"format version 4.*upgrade"):
        treeway.load(model)


@pytest.mark.parametrize("name", ["records", "index", "sizes"])
def test_wrong_arrays_with_right_checksums_never_crash_a_kernel(model, demo_test, name):
    file, manifest = model / "path-rules" / f"{name}.npy", read_manifest(model)
    array, rng = np.load(file), np.random.default_rng(1)
    np.save(file, rng.integers(-(2**20), 2**20, array.shape).astype(array.dtype))
    (model / "manifest.json").unlink()
    write_manifest(replace(manifest, checksums={}), model)
    with pytest.raises(TreewayError, match="damaged"):
        treeway.load(model).translate(demo_test.source)


def test_training_replaces_a_model_but_nothing_else(model, demo_corpus, tmp_path):
    (model / "notes.txt").write_text("mine")
    with pytest.raises(TreewayError, match=r"notes\.txt is not part of the model"):
        treeway.train(demo_corpus, output=model)
    with pytest.raises(TreewayError, match="is not a model"):
        treeway.train(demo_corpus, output=tmp_path)
    (model / "notes.txt").unlink()
    treeway.train(demo_corpus, output=model, system="lin2004")
    assert read_manifest(model).system == "lin2004"
    assert [path.name for path in tmp_path.iterdir()] == ["model"]

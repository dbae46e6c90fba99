import io
import json
from dataclasses import replace
from zipfile import ZipFile

import numpy as np
import pytest

import treeway
from toy_corpus import toy_corpus
from treeway import TreewayError
from treeway.corpus.text import Numbering
from treeway.formats.trained_aligner import (
    TrainedAligner,
    read_trained_aligner,
    write_trained_aligner,
)

WORDS = Numbering(["a b", "\u2028", "NULL", "é"], ["NOUN"], ["NP"])
STATE = {"a/b": np.arange(600.0).reshape(2, -1), "flag": np.array(True), "s": np.array(["x"])}


@pytest.fixture
def path(tmp_path):
    trained = TrainedAligner("mine", "mine.py", {"steps": 2}, WORDS, WORDS, STATE)
    write_trained_aligner(trained, tmp_path / "saved")
    return tmp_path / "saved"


def rewrite(path, member, change):
    with ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    with ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, change(content) if name == member else content)


def test_it_reads_back(path):
    trained = read_trained_aligner(path)
    assert (trained.name, trained.options, trained.target) == ("mine", {"steps": 2}, WORDS)
    np.testing.assert_equal(trained.state, STATE)


@pytest.mark.parametrize(
    "damage", [lambda b: b[:-30], lambda b: b[:2000] + b"!" + b[2001:], lambda b: b"", bytes.lower]
)
def test_damage_is_named(path, damage):
    path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(TreewayError, match="saved is damaged"):
        read_trained_aligner(path)


def test_a_newer_format_is_named(path):
    rewrite(path, "manifest.json", lambda text: json.dumps(json.loads(text) | {"version": 3}))
    with pytest.raises(TreewayError, match="format version 3"):
        read_trained_aligner(path)


def test_a_pickled_array_is_not_loaded(path):
    np.save(pickled := io.BytesIO(), np.array([{}]))
    rewrite(path, "0.npy", lambda _: pickled.getvalue())
    with pytest.raises(TreewayError, match="damaged"):
        read_trained_aligner(path)


@pytest.mark.parametrize("name", ["agreement", "hmm", "ibm3"])
def test_arrays_of_the_wrong_size_give_links_or_an_error_but_no_crash(name, tmp_path):
    corpus, path, errors = toy_corpus(5), tmp_path / "saved", 0
    treeway.align(corpus, aligner=name, save=path)
    trained = read_trained_aligner(path)
    for key, array in trained.state.items():
        if array.ndim:
            write_trained_aligner(
                replace(trained, state=trained.state | {key: array[..., :1]}), path
            )
            try:
                assert len(treeway.align(corpus, load=path)) == 5
            except TreewayError:
                errors += 1
    assert errors


@pytest.mark.parametrize("name", ["tree-to-string", "tree-to-tree"])
@pytest.mark.parametrize(
    ("key", "damage"),
    [("probabilities", lambda array: array[:1]), ("kinds", lambda array: array[::-1])],
)
def test_a_tree_models_blocks_are_checked_before_its_kernel_runs(name, key, damage, tmp_path):
    corpus, path = toy_corpus(5), tmp_path / "saved"
    treeway.align(corpus, aligner=name, save=path, jobs=1)
    trained = read_trained_aligner(path)
    [key] = [k for k in trained.state if k.startswith("operations") and k.endswith(key)]
    state = trained.state | {key: damage(trained.state[key])}
    write_trained_aligner(replace(trained, state=state), path)
    with pytest.raises(TreewayError, match="saved aligner is damaged"):
        treeway.align(corpus, load=path, jobs=1)

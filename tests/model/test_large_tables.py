"""Tables too large to be checked at load. Here every table counts as large."""

import shutil

import numpy as np
import pytest

import treeway
from treeway import TreewayError
from treeway.model import table_files
from treeway.model.folder import ModelFolder
from treeway.model.table_files import ChecksummedTable


@pytest.fixture(scope="module")
def corpus(demo_corpus):
    return demo_corpus.take(np.arange(20))


@pytest.fixture(scope="module")
def trained(corpus, demo_links, tmp_path_factory):
    folder, links = tmp_path_factory.mktemp("large") / "model", demo_links.take(np.arange(20))
    kinds = {"system": "path", "extractor": ["path", "phrase", "stssg"]}
    translator = treeway.train(corpus, output=folder, links=links, jobs=1, **kinds)
    return folder, translator.translate(corpus.source)


@pytest.fixture
def model(trained, tmp_path, monkeypatch):
    monkeypatch.setattr(table_files, "SMALL_TABLE", 0)
    return shutil.copytree(trained[0], tmp_path / "model")


def test_they_translate_as_small_ones_do(model, corpus, trained):
    assert all(isinstance(t, ChecksummedTable) for t in ModelFolder(model).read_tables().values())
    assert treeway.load(model).translate(corpus.source) == trained[1]


@pytest.mark.parametrize("kind", ["path", "phrase", "tree"])
@pytest.mark.parametrize("name", table_files.CHECKED_BY_RULE)
def test_any_changed_bit_is_refused_when_its_rule_is_read(model, kind, name):
    file, rng = model / f"{kind}-rules" / f"{name}.npy", np.random.default_rng(0)
    sound = file.read_bytes()
    for bit in rng.integers(8 * 128, 8 * len(sound), 8).tolist():
        content = bytearray(sound)
        content[bit // 8] ^= 1 << bit % 8
        file.write_bytes(content)
        with pytest.raises(TreewayError, match=f"{kind}-rules is damaged"):
            table = ModelFolder(model).read_tables()[kind]
            table.rows(np.arange(len(table)))


def test_loading_leaves_the_rules_unread_and_translating_checks_them(model, corpus):
    file = model / "phrase-rules" / "scores.npy"
    np.save(file, np.load(file) / 2)
    translator = treeway.load(model)
    with pytest.raises(TreewayError, match="phrase-rules is damaged"):
        translator.translate(corpus.source[0])


@pytest.mark.parametrize("name", [*table_files.CHECKED_BY_RULE, "hashes", "rule_offsets", "limits"])
def test_a_file_that_is_cut_short_is_refused_at_load(model, name):
    file = model / "tree-rules" / f"{name}.npy"
    file.write_bytes(file.read_bytes()[:-4])
    with pytest.raises(TreewayError, match=r"tree-rules.* (damaged|cut short)"):
        treeway.load(model)

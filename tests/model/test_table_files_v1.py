"""Tables of format version 1. Small ones are checked at load, and large ones rule by rule."""

import shutil
import tarfile
from pathlib import Path

import numpy as np
import pytest

import treeway
from treeway import TreewayError
from treeway.model import table_files_v1
from treeway.model.folder import ModelFolder
from treeway.model.table_files_v1 import CHECKED_BY_RULE, ChecksummedTable

KINDS = ["path", "phrase", "tree"]


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("format-1")
    with tarfile.open(Path(__file__).parents[1] / "stored" / "format-1.tar.xz") as tar:
        tar.extractall(folder, filter="data")
    return folder


@pytest.fixture
def small(stored, tmp_path):
    return shutil.copytree(stored / "auto", tmp_path / "model")


@pytest.fixture
def model(small, monkeypatch):
    monkeypatch.setattr(table_files_v1, "SMALL_TABLE", 0)
    return small


def test_large_ones_translate_as_small_ones_do(stored, monkeypatch):
    expected = treeway.load(stored / "auto").translate(stored / "test.en.conllu")
    monkeypatch.setattr(table_files_v1, "SMALL_TABLE", 0)
    tables = ModelFolder(stored / "auto").read_tables()
    assert all(isinstance(table, ChecksummedTable) for table in tables.values())
    assert treeway.load(stored / "auto").translate(stored / "test.en.conllu") == expected


def ending_in(value):
    return lambda array: np.append(array[:-1], value).astype(array.dtype)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("name", "damage"),
    [
        ("targets", ending_in(1 << 20)),
        ("targets", ending_in(-3000)),
        ("targets", lambda array: array[:, None]),
        ("sources", ending_in(0x7FFF)),
        ("target_offsets", lambda array: array[::-1]),
        ("rule_offsets", lambda array: array * 2),
        ("hashes", lambda array: array[::-1]),
        ("hashes", lambda array: array[0]),
        ("scores", lambda array: array * np.nan),
    ],
)
def test_a_wrong_rule_of_a_small_one_is_refused_at_load(small, kind, name, damage):
    file = small / f"{kind}-rules" / f"{name}.npy"
    np.save(file, damage(np.load(file)))
    with pytest.raises(TreewayError, match=f"{kind}-rules is damaged"):
        ModelFolder(small).read_tables()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("name", CHECKED_BY_RULE)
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


def test_loading_leaves_the_rules_unread_and_translating_checks_them(model, stored):
    file = model / "phrase-rules" / "scores.npy"
    np.save(file, np.load(file) / 2)
    translator = treeway.load(model)
    with pytest.raises(TreewayError, match="phrase-rules is damaged"):
        translator.translate(stored / "test.en.conllu")


@pytest.mark.parametrize("name", [*CHECKED_BY_RULE, "hashes", "rule_offsets", "limits"])
def test_a_file_that_is_cut_short_is_refused_at_load(model, name):
    file = model / "tree-rules" / f"{name}.npy"
    file.write_bytes(file.read_bytes()[:-4])
    with pytest.raises(TreewayError, match=r"tree-rules.* (damaged|cut short)"):
        treeway.load(model)

"""Packed tables, against the arrays that they were packed from."""

from dataclasses import replace

import numpy as np
import pytest

import treeway
from treeway import TreewayError
from treeway.corpus.arrays import Ragged
from treeway.grammar.kernels import index_of, nearest_levels
from treeway.grammar.scoring import RuleSettings
from treeway.model import folder
from treeway.model.folder import ModelFolder
from treeway.training.extracting import extract_pieces
from treeway_plugins.extractors.path import PathExtractor
from treeway_plugins.extractors.phrase import PhraseExtractor
from treeway_plugins.extractors.trees import TreeSequenceExtractor


@pytest.fixture(scope="module", params=[PathExtractor, PhraseExtractor, TreeSequenceExtractor])
def arrays(request, demo_corpus, demo_links, tmp_path_factory):
    pairs, scratch = np.arange(12), tmp_path_factory.mktemp("scratch")
    data = demo_corpus.take(pairs), demo_links.take(pairs), None
    (table,) = extract_pieces(*data, request.param(), RuleSettings(), scratch, 1)
    return table


def packed(table, path):
    ModelFolder(path).write_table(table.kind, [table])
    return reopened(table, path)


def reopened(table, path):
    return ModelFolder(path).read_table(table.kind, table.symbols)


def test_packing_loses_nothing(arrays, tmp_path):
    scores = arrays.scores.copy()
    scores[::3] = np.exp(np.random.default_rng(0).uniform(-80, 30, scores[::3].shape))
    scores[1::3, 2:4] = nearest_levels(scores[1::3, 2:4])
    table = replace(arrays, scores=scores)
    stored = packed(table, tmp_path)
    assert (len(stored), stored.limits, list(stored)) == (len(table), table.limits, list(table))


def test_it_finds_what_the_arrays_find(arrays, tmp_path):
    rng = np.random.default_rng(0)
    known = arrays.sources.take(rng.integers(len(arrays.hashes), size=300))
    sources = Ragged.concatenate([known, Ragged(known.values + 1, known.offsets), known])
    most = rng.integers(0, 4, len(sources), np.int32)
    found, expected = packed(arrays, tmp_path).find(sources, most), arrays.find(sources, most)
    assert np.array_equal(found.sources, expected.sources) and len(found.sources) > 300
    assert np.array_equal(found.targets.hashes(), expected.targets.hashes())
    assert np.array_equal(found.scores, expected.scores)
    assert len(set(zip(found.ids, expected.ids, strict=True))) == len(set(found.ids))
    assert len(set(found.ids)) == len(set(expected.ids))


def test_levels_are_near_and_save_bytes(arrays, tmp_path):
    scores = arrays.scores.copy()
    scores[:, 2:4] = nearest_levels(scores[:, 2:4])
    assert scores == pytest.approx(arrays.scores, rel=0.07)
    for name, table in {"exact": arrays, "rounded": replace(arrays, scores=scores)}.items():
        packed(table, tmp_path / name)
    exact, rounded = sorted(tmp_path.glob("*/*/records.npy"))
    moved = np.count_nonzero(scores != arrays.scores)
    assert exact.stat().st_size - rounded.stat().st_size >= 3 * moved > 0


@pytest.mark.parametrize("name", ["records", "index"])
def test_any_changed_bit_is_refused_when_its_rule_is_looked_up(arrays, name, tmp_path):
    packed(arrays, tmp_path)
    file = tmp_path / f"{arrays.kind}-rules" / f"{name}.npy"
    sound, most = file.read_bytes(), np.ones(len(arrays.hashes), np.int32)
    for bit in np.random.default_rng(0).integers(8 * 128, 8 * len(sound), 30).tolist():
        content = bytearray(sound)
        content[bit // 8] ^= 1 << bit % 8
        file.write_bytes(content)
        with pytest.raises(TreewayError, match=f"{arrays.kind}-rules is damaged"):
            list(reopened(arrays, tmp_path))
        if name == "records":
            with pytest.raises(TreewayError, match=f"{arrays.kind}-rules is damaged"):
                reopened(arrays, tmp_path).find(arrays.sources, most)


@pytest.mark.parametrize("damage", [1 << 20, -3000, np.nan, 0.0])
def test_a_wrong_rule_with_right_checksums_is_refused(arrays, damage, tmp_path):
    tokens, scores = arrays.targets.values.copy(), arrays.scores.copy()
    (tokens if isinstance(damage, int) else scores)[-1] = damage
    table = replace(arrays, targets=Ragged(tokens, arrays.targets.offsets), scores=scores)
    with pytest.raises(TreewayError, match="is damaged"):
        packed(table, tmp_path).find(table.sources, np.full(len(table.hashes), 999, np.int32))


def test_random_bytes_with_right_checksums_are_refused_or_are_rules(arrays, tmp_path):
    packed(arrays, tmp_path)
    files, rng, refused = tmp_path / f"{arrays.kind}-rules", np.random.default_rng(0), 0
    sound = np.load(files / "records.npy")
    for _ in range(20):
        records = sound.copy()
        records[rng.integers(-5, 0, 3)] = rng.integers(256, size=3)
        np.save(files / "records.npy", records)
        np.save(files / "index.npy", index_of(records, len(arrays.hashes)))
        try:
            assert all(0 < each.direct < np.inf for each in reopened(arrays, tmp_path))
        except TreewayError:
            refused += 1
    assert refused


def test_loading_leaves_large_records_unread(demo_model, monkeypatch):
    monkeypatch.setattr(folder, "LARGE_FILE", 0)
    assert demo_model / "path-rules" / "records.npy" in ModelFolder(demo_model).checked_when_read()
    assert treeway.load(demo_model)

"""Folders whose files are wrong although their checksums are right."""

import json
import shutil
from dataclasses import replace

import numpy as np
import pytest

import treeway
from treeway import TreewayError
from treeway.model.manifest import read_manifest, write_manifest


@pytest.fixture(scope="module")
def sound(demo_corpus, demo_links, tmp_path_factory):
    folder, pairs = tmp_path_factory.mktemp("auto") / "model", np.arange(20)
    treeway.train(demo_corpus.take(pairs), output=folder, links=demo_links.take(pairs), jobs=1)
    return folder


@pytest.fixture
def load_after(sound, tmp_path):
    def load_after(name, damage):
        model = shutil.copytree(sound, tmp_path / "model")
        file, manifest = model / name, read_manifest(model)
        if file.suffix == ".npy":
            np.save(file, damage(np.load(file)))
        else:
            file.write_text(json.dumps(damage(json.loads(file.read_bytes()))))
        (model / "manifest.json").unlink()
        write_manifest(replace(manifest, checksums={}), model)
        return treeway.load(model)

    return load_after


def test_a_folder_without_damage_loads(load_after):
    assert load_after("tree-rules/records.npy", np.copy)


@pytest.mark.parametrize("name", ["records", "index", "sizes"])
@pytest.mark.parametrize(
    "damage", [lambda a: a[:-1], lambda a: a[:, None], lambda a: a[0], lambda a: a.astype(float)]
)
def test_a_table_of_the_wrong_shape_is_refused_at_load(load_after, name, damage):
    with pytest.raises(TreewayError, match="tree-rules is damaged"):
        load_after(f"tree-rules/{name}.npy", damage)


@pytest.mark.parametrize("side", ["source", "target", "labels", "source_nodes"])
def test_an_id_past_its_vocabulary_is_refused_when_it_is_read(load_after, side):
    translator = load_after("vocabularies.json", lambda words: words | {side: words[side][:2]})
    with pytest.raises(TreewayError, match="rules is damaged"):
        list(map(list, translator._decoder.tables.values()))


@pytest.mark.parametrize("word", [7, None, "\ud800"])
def test_a_vocabulary_holds_only_words(load_after, word):
    with pytest.raises(TreewayError, match=r"vocabularies\.json is damaged"):
        load_after("vocabularies.json", lambda words: words | {"target": [*words["target"], word]})


@pytest.mark.parametrize("feature", ["order", "joins"])
@pytest.mark.parametrize(
    "damage", [lambda a: a[:0], lambda a: a[:-1], lambda a: a[:, None], lambda a: a.astype(int)]
)
def test_feature_state_of_the_wrong_shape_is_refused_at_load(load_after, feature, damage):
    with pytest.raises(TreewayError, match=r"loading .*features"):
        load_after(f"features/{feature}/coefficients.npy", damage)


@pytest.mark.parametrize("weight", [float("nan"), 1e300])
def test_a_weight_must_be_a_number_that_can_be_added_up(load_after, weight):
    with pytest.raises(TreewayError, match=r"weights\.json is damaged"):
        load_after("weights.json", lambda weights: weights | {"language-model": {"log10": weight}})

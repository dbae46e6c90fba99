import importlib
import json
import sys
from dataclasses import replace

import numpy as np
import pytest

from treeway.corpus.vocabulary import Vocabulary
from treeway.training.cache import Cache
from treeway.training.fingerprint import fingerprint, with_files


def write(text):
    return lambda folder: (folder / "file").write_text(text)


def test_a_stage_runs_once_for_the_same_inputs(tmp_path):
    asked = [(1, "first"), (1, "second"), (2, "third")]
    stages = [Cache(tmp_path).stage("a", inputs, write(text)) for inputs, text in asked]
    assert [(stage.files / "file").read_text() for stage in stages] == ["first", "first", "third"]


@pytest.mark.parametrize("name", ["files/file", "record.json"])
def test_a_damaged_stage_is_run_again(tmp_path, name):
    stage = Cache(tmp_path).stage("a", 1, write("first"))
    (stage.files.parent / name).write_text("")
    assert (Cache(tmp_path).stage("a", 1, write("again")).files / "file").read_text() == "again"


def test_of_two_runs_at_once_the_first_to_finish_counts(tmp_path):
    def slow(folder):
        Cache(tmp_path).stage("a", 1, write("quick"))
        write("slow")(folder)

    assert (Cache(tmp_path).stage("a", 1, slow).files / "file").read_text() == "quick"
    assert len(list(tmp_path.iterdir())) == 1


def test_the_cost_of_a_stage_includes_what_it_reused(tmp_path):
    cache = Cache(tmp_path)
    record = cache.stage("inner", 1, write("")).files.parent / "record.json"
    record.write_text(json.dumps(json.loads(record.read_text()) | {"cost": [500, 90_000]}))
    outer = cache.stage("outer", 1, lambda folder: cache.stage("inner", 1, write("")))
    assert outer.cost == pytest.approx((500, 90_000), abs=5)


def test_different_inputs_have_different_fingerprints(demo_corpus):
    source = demo_corpus.source
    trees = replace(source.trees, heads=source.trees.heads[::-1])
    values = [
        *(
            1,
            "1",
            1.0,
            True,
            None,
            ["a", "b"],
            ["ab"],
            [["a"], "b"],
            {"a": "b"},
            object(),
            object(),
        ),
        *(np.zeros(2, np.int32), np.zeros(1, np.int64), np.zeros((1, 2), np.int32)),
        *(source, replace(source, trees=trees), replace(source, vocabulary=Vocabulary())),
    ]
    assert len(set(map(fingerprint, values))) == len(values)
    assert fingerprint(source) == fingerprint(source.take(np.arange(len(source))))


def test_an_option_that_names_a_file_counts_with_its_content(tmp_path):
    options, seen = {"dictionary": str(tmp_path / "words")}, []
    for text in ("cat", "dog", "cat"):
        (tmp_path / "words").write_text(text)
        seen.append(fingerprint(with_files(options)))
    assert seen[0] == seen[2] != seen[1]


def test_a_class_counts_with_every_file_of_its_package(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "outside").mkdir()
    (tmp_path / "outside" / "__init__.py").write_text("class Aligner: ...")
    seen = []
    for text in ("LIMIT = 1", "LIMIT = 2", "LIMIT = 1"):
        (tmp_path / "outside" / "limits.py").write_text(text)
        seen.append(fingerprint(importlib.import_module("outside").Aligner))
        del sys.modules["outside"]
    assert seen[0] == seen[2] != seen[1]

"""What `results.json` records, and repeating a run from it."""

import json
import shutil
from dataclasses import replace
from hashlib import sha256
from pathlib import Path

import pytest

import treeway
from experiments import run, write_lines
from treeway import Results, TreewayError

FIRST_VERSION = Path(__file__).parents[1] / "stored" / "results-1.json"
PLUGIN = """import pathlib, treeway
class Shifted:
    name, version, deterministic = "shifted", "tool 1.2", True
    def __init__(self, shift: int = 0, note: str = ""):
        self.shift = shift
    def align(self, corpus):
        return [[(i, (i + self.shift) % 4) for i in range(4)] for _ in corpus]
@treeway.hookimpl
def treeway_word_aligners():
    return [Shifted]
"""
EXPERIMENT = """
data = {train = ["en", "fr"], test = ["en", "fr"], gold = "gold"}
[systems.a]
system = "phrase"
without = "network"
aligner = "shifted"
options.shifted.note = "<b>note"
[systems.b]
output = "en"
"""


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    folder = tmp_path_factory.mktemp("first")
    en, fr = ([text.format(n) for n in range(6)] for text in ("a cat {} sleeps", "un chat {} dort"))
    write_lines(folder, en=en, fr=fr, gold=["0-0 1-1"], **{"<b>note": ["read by the plugin"]})
    (folder / "shifted.py").write_text(PLUGIN)
    run(folder, EXPERIMENT, plugin=[folder / "shifted.py"], seed=5)
    return folder


@pytest.fixture
def moved(first, tmp_path):
    shutil.copytree(
        first, tmp_path / "moved", ignore=shutil.ignore_patterns("cache", "models", "*.toml")
    )
    return tmp_path / "moved"


def test_it_records_files_options_and_versions(first, open_page):
    results = Results.load(first / "out" / "results.json")
    files, system = results.provenance.files, results.systems["a"]
    assert set(files) == {"en", "fr", "gold", "shifted.py", "<b>note"}
    for name, file in files.items():
        content = (first / name).read_bytes()
        assert (file.sha256, file.bytes) == (sha256(content).hexdigest(), len(content))
    plugin = system.plugins["shifted"]
    assert (plugin.version, plugin.sha256) == ("tool 1.2", files["shifted.py"].sha256)
    assert system.plugins["phrase"].origin == f"treeway {results.provenance.versions['treeway']}"
    assert (system.options["shifted"]["shift"], system.arguments["search"]) == (0, "best")
    assert {"lm", "search", "rules", "phrase", "joins"} <= set(system.options)
    page = open_page(first / "out" / "report.html")
    for shown in (files["fr"].sha256[:16], "shift=0, note=<b>note", "shifted.py, tool 1.2"):
        assert shown in page.locator("main").text_content()
    assert page.locator("b").count() == 0


def test_a_run_is_repeated_from_its_results_wherever_they_lie(moved, tmp_path, caplog):
    then = Results.load(moved / "out" / "results.json")
    now = treeway.compare(moved / "out" / "results.json", moved / "again", jobs=1)
    assert (now.tests, now.alignment, now.provenance) == (
        then.tests,
        then.alignment,
        then.provenance,
    )
    assert now.systems["a"].seeds == [5] and "is now" not in caplog.text
    assert Results.load(moved / "again" / "results.json") == replace(now, translations={})


def test_a_repeat_keeps_the_defaults_of_then_and_names_code_that_changed(moved, caplog):
    stored = json.loads((file := moved / "out" / "results.json").read_bytes())
    stored["systems"]["a"]["options"]["shifted"]["shift"] = 1
    stored["provenance"]["versions"]["sacrebleu"] = "0.1"
    file.write_text(json.dumps(stored))
    assert treeway.compare(file, jobs=1).systems["a"].alignment.error_rate == 100
    assert "sacrebleu was 0.1, and is now" in caplog.text


def test_a_file_named_by_its_whole_path_is_checked_there(tmp_path):
    (folder := tmp_path / "one").mkdir()
    write_lines(folder, text=["a b"])
    text = json.dumps(str(folder / "text"))
    run(folder, f"data.test = [{text}, {text}]\nsystems.a.output = {text}")
    shutil.copytree(folder, tmp_path / "two")
    write_lines(folder, text=["a c"])
    with pytest.raises(TreewayError, match="text is not the file that"):
        treeway.compare(tmp_path / "two" / "out" / "results.json")


def test_what_cannot_be_repeated_is_refused(moved, tmp_path):
    file = moved / "out" / "results.json"
    with pytest.raises(TreewayError, match="would replace the input"):
        treeway.compare(file, moved / "out")
    write_lines(moved, gold=["0-1 1-0"])
    with pytest.raises(TreewayError, match="gold is not the file that"):
        treeway.compare(file)
    (moved / "gold").unlink()
    with pytest.raises(TreewayError, match=r"needs .*gold; run the command in"):
        treeway.compare(file)
    with pytest.raises(TreewayError, match="version 1, which does not say what ran"):
        treeway.compare(FIRST_VERSION)
    in_memory = {"data": {"test": [["a"], ["b"]]}, "systems": {"a": {"output": ["b"]}}}
    assert "data.test[1]" in treeway.compare(in_memory, tmp_path).provenance.files
    with pytest.raises(TreewayError, match="were in memory"):
        treeway.compare(tmp_path / "results.json")


@pytest.mark.parametrize(
    ("text", "cause"),
    [("[", "is damaged"), ('{"version": 2}', "is damaged"), ('{"version": 3}', "upgrade")],
)
def test_a_file_that_holds_no_results_is_refused(tmp_path, text, cause):
    (tmp_path / "results.json").write_text(text)
    with pytest.raises(TreewayError, match=cause):
        Results.load(tmp_path / "results.json")

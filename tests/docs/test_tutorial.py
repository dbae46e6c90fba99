"""Follows the tutorial from an empty folder, and installs the package that it ends with."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from manual import ROOT, blocks, commands, file_named_in, title, versions

TUTORIAL = ROOT / "docs" / "tutorial.md"
EXAMPLE = ROOT / "plugins" / "example"
FIGURES = re.compile(r"[-+±]?[0-9]+\.[0-9]+")


@pytest.fixture
def shell(tmp_path):
    """Runs a line in `tmp_path/work`. pip installs into `tmp_path/site`, and uses no network."""
    (tmp_path / "work").mkdir()
    settings = {
        "PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]]),
        "PYTHONPATH": os.pathsep.join(
            filter(None, [str(tmp_path / "site"), os.getenv("PYTHONPATH")])
        ),
    }
    apart = f"--target '{tmp_path}/site' --no-deps --no-index --no-build-isolation --no-cache-dir"

    def run(line):
        line = line.replace("pip install", f"python -m pip install {apart}")
        done = subprocess.run(
            line,
            shell=True,
            cwd=tmp_path / "work",
            env=os.environ | settings,
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, (line, done.stdout, done.stderr)
        return done.stdout

    return run


def without_figures(text):
    return [FIGURES.sub("", line).split() for line in text.splitlines()]


@pytest.mark.parametrize("page", versions(TUTORIAL), ids=title)
def test_the_tutorial_prints_what_it_shows_and_ends_with_the_example(page, shell, tmp_path):
    printed, scores = "", []
    for language, text in blocks(page, "sh", "python", "toml", "text"):
        if file := file_named_in(text):
            (tmp_path / "work" / file).write_text(text.partition("\n")[2], "utf-8")
        elif language == "sh":
            printed = "".join(map(shell, commands(text)))
            if "treeway compare" in text:
                scores.append(bleu(tmp_path / "work" / "results", "dice"))
        else:
            assert language == "text"
            if page is not TUTORIAL:  # The release's baseline gave the very same translations.
                text = text.replace("no difference", "no clear difference")
            assert all(line in without_figures(printed) for line in without_figures(text)), printed
    assert scores[0]["difference"] < 0 and scores[0]["p"] < 0.05
    assert scores[1]["score"] > scores[0]["score"]
    if page is TUTORIAL:
        for name in ("README.md", "pyproject.toml", "treeway_dice.py", "test_treeway_dice.py"):
            assert (tmp_path / "work" / "dice" / name).read_text() == (EXAMPLE / name).read_text()


def test_the_example_is_found_by_its_entry_point_and_compared(shell, tmp_path, demo_data):
    shutil.copytree(EXAMPLE, tmp_path / "work" / "example")
    shell("pip install ./example")
    shutil.rmtree(tmp_path / "work" / "example")
    data = {p: [f"{demo_data}/{p}.en.conllu", f"{demo_data}/{p}.fr"] for p in ("train", "test")}
    (tmp_path / "work" / "experiment.toml").write_text(
        "".join(f"data.{part} = {json.dumps(files)}\n" for part, files in data.items())
        + 'systems.baseline = {system = "path"}\n'
        + 'systems.mine = {system = "path", aligner = "dice"}\n'
    )
    shell("treeway compare experiment.toml -o results --jobs 1")
    results = tmp_path / "work" / "results"
    assert bleu(results, "mine")["score"] > 80
    manifest = json.loads((results / "models" / "mine" / "manifest.json").read_text())
    assert manifest["plugins"]["aligner"] == {"dice": "treeway-dice 0.1.0"}


def bleu(folder, system):
    results = json.loads((folder / "results.json").read_text("utf-8"))
    return results["tests"]["test"]["systems"][system]["BLEU"]

"""The example plugin in docs/aligners.md works as written."""

import re
from pathlib import Path

import pytest

import treeway
from toy_corpus import share_found, toy_corpus
from treeway import Corpus, Sentence

MANUAL = Path(__file__).parents[2] / "docs" / "aligners.md"
NEW = Corpus.from_pairs([(Sentence(["Oslo", "sees"]), Sentence(["voit", "Oslo"]))])


@pytest.fixture
def plugins(tmp_path):
    blocks = re.findall(r"```python\n(.*?)```", MANUAL.read_text(encoding="utf-8"), re.DOTALL)
    (tmp_path / "mine.py").write_text(next(block for block in blocks if "hookimpl" in block))
    return [tmp_path / "mine.py"]


def test_the_plain_aligner(plugins):
    assert treeway.align(NEW, aligner="same-word", plugins=plugins)[0] == [(0, 1)]


@pytest.mark.parametrize("name", ["together", "dense-model1"])
def test_the_aligners_that_learn(name, plugins, tmp_path):
    links = treeway.align(toy_corpus(60), aligner=name, plugins=plugins, save=tmp_path / "saved")
    assert share_found(links, 60) > 0.9
    assert (1, 0) in treeway.align(NEW, plugins=plugins, load=tmp_path / "saved")[0]

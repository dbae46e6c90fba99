"""The manual's example plugins do what they say, and so do those of the release's manual."""

import re

import pytest

import treeway
from manual import DOCS, RELEASED, blocks, plugin_files, title
from toy_corpus import share_found, toy_corpus
from treeway import Corpus, Sentence

TODAY = DOCS / "plugins.md"
NEW = Corpus.from_pairs([(Sentence(["Oslo", "sees"]), Sentence(["voit", "Oslo"]))])
UNKNOWN_TWICE = Sentence(["zz", "zz", "apple"], [2, 2, -1])
NAMES = [n for _, text in blocks(TODAY, "python") for n in re.findall(r' name = "(.+)"', text)]


@pytest.mark.parametrize("name", NAMES)
def test_each_example_passes_the_suite(name, tmp_path):
    treeway.check_plugin(name, plugins=plugin_files(TODAY, tmp_path))


def test_the_plain_aligner(tmp_path):
    plugins = plugin_files(RELEASED / "docs" / "aligners.md", tmp_path)
    assert treeway.align(NEW, aligner="same-word", plugins=plugins)[0] == [(0, 1)]


@pytest.mark.parametrize(
    ("page", "name"),
    [
        (TODAY, "dense-model1"),
        (RELEASED / "docs" / "aligners.md", "dense-model1"),
        (RELEASED / "docs" / "aligners.md", "together"),
    ],
    ids=lambda value: value if isinstance(value, str) else title(value),
)
def test_the_aligners_that_learn(page, name, tmp_path):
    plugins = plugin_files(page, tmp_path)
    links = treeway.align(toy_corpus(60), aligner=name, plugins=plugins, save=tmp_path / "saved")
    assert share_found(links, 60) > 0.9
    assert (1, 0) in treeway.align(NEW, plugins=plugins, load=tmp_path / "saved")[0]


def test_the_features(demo_corpus, demo_links, tmp_path):
    chosen = {"system": "path", "features": ["shortfall", "stutter"]}
    plugins = plugin_files(TODAY, tmp_path)
    model = treeway.train(
        demo_corpus, output=tmp_path / "m", links=demo_links, plugins=plugins, **chosen
    )
    (best,) = model.nbest(UNKNOWN_TWICE, 1)
    assert sorted(best.words) == ["pomme", "zz", "zz"]
    assert (best.features["shortfall"], best.features["stutter"]) == ((0,), (1,))


def test_the_released_extractor_and_features(demo_corpus, demo_links, tmp_path):
    plugins = plugin_files(RELEASED / "docs" / "plugins.md", tmp_path)
    chosen = {"extractor": "word-for-word", "features": ["letters", "stutter"]}
    model = treeway.train(
        demo_corpus, output=tmp_path / "m", links=demo_links, plugins=plugins, **chosen
    )
    (best,) = model.nbest(UNKNOWN_TWICE, 1)
    assert best.text == "zz zz pomme"
    assert (best.features["letters"], best.features["stutter"]) == ((5,), (1,))

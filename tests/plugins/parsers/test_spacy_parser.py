import sys

import numpy as np
import pytest

from treeway import Sentence, TreewayError
from treeway.host.parsers import fit_parser, load_parser, parse
from treeway_plugins.parsers import SpacyParser
from treeway_plugins.parsers.libraries import tree_of


@pytest.fixture(scope="module")
def english():
    installed = pytest.importorskip("spacy").util.get_installed_models()
    names = [name for name in installed if name.startswith("en_core_web_sm")]
    if not names:
        pytest.skip("spaCy's English pipeline is not installed")
    parser = SpacyParser(names[0])
    state = fit_parser(parser, [])
    load_parser(parser, state)
    return parser, state


def test_a_worked_example(english):
    (tree,) = parse(english[0], [Sentence("the boy eats an apple .".split())])
    assert tree.heads == [1, 2, -1, 4, 2, 2]
    assert tree.tags == "DT NN VBZ DT NN .".split()
    assert tree.relations == "det nsubj root det dobj punct".split()


def test_a_line_is_one_tree_over_the_given_tokens(english):
    words = ["It", "rains", ".", "We", "owe", "26 000", "to", "rock'n'roll", "fans", "."]
    (tree,) = parse(english[0], [Sentence(words)])
    assert (tree.words, tree.relations.count("root")) == (words, 1)


def test_a_folder_is_found_again_from_elsewhere(english, tmp_path, monkeypatch, caplog):
    (tmp_path / "mine").symlink_to(english[0]._pipeline.path)
    monkeypatch.chdir(tmp_path)
    state = fit_parser(SpacyParser("mine"), [])
    monkeypatch.chdir(tmp_path.parent)
    parser = SpacyParser("mine")
    load_parser(parser, {**state, "release": np.array("en_older 1.0")})
    assert parse(parser, [Sentence(["dogs", "bark"])])[0].words == ["dogs", "bark"]
    assert "trained with the pipeline en_older 1.0" in caplog.text


def test_what_is_no_parsing_pipeline_is_refused(tmp_path):
    pytest.importorskip("spacy").blank("xx").to_disk(tmp_path)
    with pytest.raises(TreewayError, match="no dependency parser"):
        fit_parser(SpacyParser(str(tmp_path)), [])
    with pytest.raises(TreewayError, match="no spaCy pipeline 'numpy'"):
        fit_parser(SpacyParser("numpy"), [])


def test_a_missing_library_names_its_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "spacy", None)
    with pytest.raises(TreewayError, match=r'pip install ".\[spacy\]"'):
        fit_parser(SpacyParser(), [])


def test_later_roots_join_the_first():
    rows = [(1, "X", "det"), (-1, "", "ROOT"), (-1, "X", "ROOT")]
    tree = tree_of("a b c".split(), rows, ["DET", "NOUN", "NOUN"])
    assert (tree.heads, tree.relations) == ([1, -1, 1], ["det", "root", "dep"])

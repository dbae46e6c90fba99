from pathlib import Path
from typing import Literal

import pytest

import treeway
from treeway import TreewayError
from treeway.host.options import parse_assignments, resolve
from treeway.host.registry import Kind, Registry

SAME_POSITION = '''
import treeway

class SamePosition:
    """Links words that stand at the same position."""

    name = "same-position"

    def align(self, corpus):
        for pair in corpus:
            yield [(i, i) for i in range(min(len(pair.source), len(pair.target)))]

@treeway.hookimpl
def treeway_word_aligners():
    return [SamePosition]
'''


def test_one_file_is_a_whole_plugin(tmp_path, demo_corpus, demo_test):
    (tmp_path / "mine.py").write_text(SAME_POSITION)
    plugins = [tmp_path / "mine.py"]
    treeway.train(demo_corpus, output=tmp_path / "m", aligner="same-position", plugins=plugins)
    assert all(treeway.load(tmp_path / "m").translate(demo_test.source))


def test_an_installed_plugin_is_found_and_a_broken_one_harms_no_other(tmp_path, monkeypatch):
    for name, source in (("good", SAME_POSITION), ("bad", "import no_such_module")):
        (tmp_path / f"{name}_plugin.py").write_text(source)
        (info := tmp_path / f"{name}-1.2.dist-info").mkdir()
        (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: 1.2\n")
        (info / "entry_points.txt").write_text(f"[treeway]\n{name} = {name}_plugin\n")
    monkeypatch.syspath_prepend(tmp_path)
    registry = Registry()
    assert registry.entry(Kind.WORD_ALIGNER, "same-position").origin == "good 1.2"
    assert registry.entry(Kind.EXTRACTOR, "path").origin.startswith("treeway ")
    (failure,) = registry.failures
    assert "bad 1.2" in failure
    assert "no_such_module" in failure
    with pytest.raises(TreewayError, match=r"no aligner named 'wanted'.*bad 1\.2.*no_such_module"):
        registry.entry(Kind.WORD_ALIGNER, "wanted")
    also_given = Registry([tmp_path / "good_plugin.py"])
    assert also_given.entry(Kind.WORD_ALIGNER, "same-position").origin == "good 1.2"


def test_a_name_of_another_kind_is_pointed_out():
    with pytest.raises(TreewayError, match="'tinsley', but it is among the tree aligners"):
        Registry().entry(Kind.WORD_ALIGNER, "tinsley")


def test_what_a_plugin_prints_while_it_loads_is_no_result(tmp_path, capsys):
    (tmp_path / "mine.py").write_text(f"print('hello'){SAME_POSITION}")
    Registry([tmp_path / "mine.py"])
    assert tuple(capsys.readouterr()) == ("", "hello\n")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("import treeway", "import treeway(", "SyntaxError"),
        ("def treeway_word_aligners", "def treeway_aligners", "unknown hook 'treeway_aligners'"),
        ("word_aligners", "word_aligner", "did you mean 'treeway_word_aligners'"),
        ("@treeway.hookimpl", "", "treeway_word_aligners must be marked"),
        ("@treeway.hookimpl\ndef treeway_", "def ", "no function marked"),
        ("@treeway", "def treeway_features(): pass\n@treeway", "treeway_features must be marked"),
        ("aligners()", "aligners(host)", "takes no arguments"),
        ("[SamePosition]", "SamePosition", "must return a list of classes"),
        ("import treeway", "raise SystemExit", "tried to end the program"),
        ("import treeway", "import numpy; numpy.stack([])", "(mine.py, line 2)"),
        ('"same-position"', '"same position"', "must have no blank"),
        ('"same-position"', '"hmm"', "'hmm' is already used by treeway"),
        ('name = "same-position"', "", "needs a `name`"),
        ("def align", "def link", "needs `align`"),
        ("[SamePosition]", "[SamePosition()]", "must return classes"),
    ],
)
def test_a_broken_plugin_is_named_with_the_cause(tmp_path, old, new, cause):
    (tmp_path / "mine.py").write_text(SAME_POSITION.replace(old, new))
    with pytest.raises(TreewayError, match=r"mine\.py") as error:
        Registry([tmp_path / "mine.py"])
    assert cause in str(error.value)


class Typed:
    def __init__(self, size: int, rate: float | None = 0.5, way: Literal["a", "b"] = "a", on=True):
        pass


def test_options_take_the_types_of_the_constructor():
    given = parse_assignments(["t.size=3", "t.rate=none", "t.way=b", "t.on=false"])["t"]
    assert resolve(Typed, "t", given) == {"size": 3, "rate": None, "way": "b", "on": False}


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({}, "needs a value"),
        ({"size": 1.5}, "a whole number"),
        ({"size": 1, "rate": "nan"}, "a number or none"),
        ({"size": 1, "way": "c"}, "one of a, b"),
        ({"sise": 1}, "did you mean 'size'"),
    ],
)
def test_a_wrong_option_is_refused(given, cause):
    with pytest.raises(TreewayError, match=cause):
        resolve(Typed, "t", given)


class Listed:
    def __init__(self, sizes: tuple[int, ...] = (), file: Path | None = None):
        pass


@pytest.mark.parametrize("sizes", ["1,2", "1 2", [1, 2]])
def test_an_option_may_be_a_list_or_a_path(sizes):
    given = {"sizes": sizes, "file": "a b.txt"}
    assert resolve(Listed, "t", given) == {"sizes": (1, 2), "file": Path("a b.txt")}
    with pytest.raises(TreewayError, match="a list with commas, each a whole number"):
        resolve(Listed, "t", {"sizes": "1,x"})

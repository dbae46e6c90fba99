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


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("import treeway", "import treeway(", "SyntaxError"),
        ("def treeway_word_aligners", "def treeway_aligners", "unknown hook 'treeway_aligners'"),
        ("@treeway.hookimpl", "", "no function marked"),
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

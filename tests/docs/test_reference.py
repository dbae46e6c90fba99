"""The library's reference and the table of options agree with the code."""

import re
import runpy

import pytest

import treeway
from manual import DOCS
from treeway.cli.plugins import shown
from treeway.host.options import defaults
from treeway.host.registry import Kind, Registry
from treeway.training.plan import SETTINGS

reference = runpy.run_path(str(DOCS / "reference.py"))


def test_the_reference_is_up_to_date():
    assert (DOCS / "reference.md").read_text("utf-8") == reference["page"](), (
        "docs/reference.md is stale; make it again with `./run python docs/reference.py`"
    )


@pytest.mark.parametrize(
    ("public", "name", "docstring"),
    [
        (treeway.align, "align", None),
        (treeway.Translator.prepare, "Translator.prepare", None),
        (treeway.Pair, "Pair", "Pair(source, target)"),  # What Python gives a bare named tuple.
    ],
)
def test_a_public_name_needs_a_docstring(public, name, docstring, monkeypatch):
    monkeypatch.setattr(public, "__doc__", docstring)
    with pytest.raises(reference["Incomplete"], match=f"treeway.{name} has no docstring"):
        reference["page"]()


def test_a_new_public_name_needs_a_place_in_the_reference(monkeypatch):
    monkeypatch.setattr(treeway, "__all__", [*treeway.__all__, "novelty"])
    with pytest.raises(reference["Incomplete"], match="novelty"):
        reference["page"]()


def test_the_documented_defaults_are_the_real_ones():
    rows = re.findall(r"(?m)^\| (`.+?`) \| ?(\S*) \|", (DOCS / "options.md").read_text("utf-8"))
    documented = {name: default for names, default in rows for name in re.findall("`(.+?)`", names)}
    registry = Registry()
    plugins = [*registry.entries(Kind.EXTRACTOR), *registry.entries(Kind.FEATURE)]
    classes = SETTINGS | {e.name: e.cls for e in plugins if e.origin.startswith("treeway ")}
    real = {
        f"{name}.{option}": shown(default)
        for name, cls in classes.items()
        for option, default in defaults(cls).items()
    }
    documented |= {f"stssg{key[4:]}": own for key, own in documented.items() if key[:5] == "stsg."}
    assert documented == real

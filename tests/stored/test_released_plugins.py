"""The plugins that the first release showed or wrote pass their checks, letter for letter.

tests/docs runs that release's tutorial and other examples.
"""

import re

import pytest

import treeway
from manual import RELEASED, blocks

MODULES = [
    *(file.read_text(encoding="utf-8") for file in (RELEASED / "new").iterdir()),
    *(text for page in (RELEASED / "docs").iterdir() for _, text in blocks(page, "python")),
]
PLUGINS = {name: text for text in MODULES for name in re.findall(r'(?m)^    name = "(.*)"$', text)}


def test_all_are_found():
    assert len(PLUGINS) == 15


@pytest.mark.parametrize("name", PLUGINS)
def test_it_passes_the_suite_of_its_kind(name, tmp_path):
    (tmp_path / "released.py").write_text(PLUGINS[name], "utf-8")
    treeway.check_plugin(name, plugins=[tmp_path / "released.py"])

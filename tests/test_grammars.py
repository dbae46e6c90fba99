from pathlib import Path

import pytest

import treeway

FOLDERS = sorted(path.parent for path in Path(__file__).parents[1].glob("grammars/*/table.rules"))


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_the_papers_examples_decode(folder):
    translations = treeway.load(folder / "table.rules").translate(folder / "input.conllu")
    assert translations == (folder / "expected.txt").read_text("utf-8").splitlines()


def test_the_examples_are_there():
    assert {"transfer", "ordering", "conflict"} <= {folder.name for folder in FOLDERS}

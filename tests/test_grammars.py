from pathlib import Path

import pytest

import treeway

PAPERS_COSTS = {"wildcard_cost": 0, "rarity_cost": 0, "deletion_cost": 0}
FOLDERS = sorted(path.parent for path in Path(__file__).parents[1].glob("grammars/*/table.rules"))


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
@pytest.mark.parametrize("costs", [{}, PAPERS_COSTS], ids=["default", "paper"])
def test_the_papers_examples_decode(folder, costs):
    translator = treeway.load(folder / "table.rules", options={"cover": costs})
    translations = translator.translate(folder / "input.conllu")
    assert translations == (folder / "expected.txt").read_text("utf-8").splitlines()


def test_the_examples_are_there():
    assert {"transfer", "ordering", "conflict"} <= {folder.name for folder in FOLDERS}

from pathlib import Path

import pytest

import treeway

PAPERS_COSTS = {"wildcard_cost": 0, "rarity_cost": 0, "deletion_cost": 0}
GRAMMARS = Path(__file__).parents[2] / "grammars"


def check(folder, **options):
    (source,) = folder.glob("input.*")
    translations = treeway.load(folder / "table.rules", options=options).translate(source)
    assert translations == (folder / "expected.txt").read_text("utf-8").splitlines()


@pytest.mark.parametrize("name", sorted(path.parent.name for path in GRAMMARS.glob("*/*.rules")))
def test_the_examples_decode(name):
    check(GRAMMARS / name)


@pytest.mark.parametrize("name", ["transfer", "ordering", "conflict", "divergence"])
def test_the_papers_examples_decode_with_its_costs(name):
    check(GRAMMARS / name, cover=PAPERS_COSTS)

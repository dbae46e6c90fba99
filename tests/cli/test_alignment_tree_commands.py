import json

import pytest

from commands import run_treeway

LINKS = "0-0 1-1 2-3 3-2\n\n0-1 1-3 2-0 3-2\n0-1 1-3 2-5 3-0 4-6 5-2 6-4\n4-4 5-5\n"


@pytest.fixture
def run(tmp_path):
    return lambda command, stdin="": run_treeway(tmp_path, *command.split(), input=stdin)


def test_a_tree_a_line_and_a_note_of_the_misaligned(run):
    done = run("alignment-trees", LINKS)
    assert done.stdout.splitlines() == [
        "(:N (:N 0 1) (:R 3 2))",
        "()",
        "(:2413 1 3 0 2)",
        "(:2461735 1 3 5 0 6 2 4)",
        "(:N 0 1)",
    ]
    assert "1 of 5 pairs (number 4)" in done.stderr


def test_flat_trees_as_json_with_features(run):
    lines = run("alignment-trees - --flat --features", LINKS).stdout.splitlines()
    first, empty, _, wrong, last = map(json.loads, lines)
    assert (first["tree"], first["features"]["flat.count.R"]) == ("(:N 0 1 (:R 3 2))", 0.5)
    assert (empty["nodes"], wrong["order"], wrong["misaligned"]) == ([], 7, True)
    assert last["nodes"] == [
        {"operation": "N", "children": [1, 2]},
        {"rank": 0, "source": [4], "target": [4]},
        {"rank": 1, "source": [5], "target": [5]},
    ]


def test_the_summary(run):
    counts = json.loads(run("alignment-trees --summary --json", LINKS).stdout)
    operations = counts.pop("operations")
    classes = dict.fromkeys(["unlinked", "monotone", "binary", "higher_order", "misaligned"], 1)
    assert counts == {"pairs": 5, "leaves": 17, **classes}
    assert operations["N"] == {"nodes": 3, "pairs": 2}
    assert (operations["R under N"]["nodes"], operations["N under R"]["nodes"]) == (1, 0)
    table = run("alignment-trees --summary", LINKS).stdout
    assert ["N", "3", "50.0%"] in [line.split() for line in table.splitlines()]


def test_a_malformed_link_is_an_error_with_its_line(run, tmp_path):
    done = run("alignment-trees -o trees", "0-0\n17-17 18-18 19-\n")
    assert done.returncode == 2
    assert "line 2: '19-' is not a link" in done.stderr
    assert not list(tmp_path.iterdir())


def test_train_predict_and_evaluate(run, tmp_path):
    (tmp_path / "same.links").write_text("0-0 1-1\n0-0 1-1 2-2\n" * 20)
    (tmp_path / "other").write_text("0-1 1-0\n0-2 1-1 2-0\n" * 30)
    assert run("classifier train same.links mirror=other -o saved").returncode == 0
    same, unlinked, mirror = run(
        "classifier predict saved", "1-1 2-2 3-3\n\n0-5 1-4\n"
    ).stdout.splitlines()
    assert same.startswith("same\tsame=0.9")
    assert (unlinked, mirror.split("\t")[0]) == ("", "mirror")
    scores = json.loads(run("classifier evaluate saved mirror=other same.links --json").stdout)
    assert (scores["f1"], scores["accuracy"], scores["majority"]) == (100, 100, 60)
    assert "as LABEL=FILE" in run("classifier train =other same.links -o saved").stderr
    assert "would replace the input" in run("classifier train other same.links -o other").stderr

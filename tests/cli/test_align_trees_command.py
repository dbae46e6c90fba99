import json

import pytest

from commands import run_treeway
from tree_pairs import twin_corpus
from treeway.formats.penn import format_penn


@pytest.fixture
def run(tmp_path):
    corpus, _ = twin_corpus(30)
    for name, text in (("en", corpus.source), ("fr", corpus.target)):
        (tmp_path / name).write_text("".join(format_penn(tree) + "\n" for tree in text))

    return lambda command: run_treeway(tmp_path, *command.split())


def test_every_format_holds_the_same_links(run, tmp_path):
    (tmp_path / "out").mkdir()
    run("align-trees en fr --aligner primes -o links")
    run("align-trees en fr --aligner primes --format dublin -o dublin")
    run("align-trees dublin --aligner primes --format sta --tiger en.xml fr.xml -o out/sta")
    for files in ("links out/sta", "links dublin", "dublin links --trees en fr"):
        assert json.loads(run(f"score-links {files} --json").stdout)["all"]["f1"] == 100


def test_phrases_are_scored_apart_on_the_pairs_with_gold(run, tmp_path):
    (tmp_path / "found").write_text("0-0 1-1 6-6 0-6\n" + "2-2\n" * 29)
    (tmp_path / "gold").write_text("0-0 6-6 7-7\n" + "\n" * 29)
    scores = json.loads(run("score-links found gold --trees en fr --json").stdout)
    rates = {kind: (s["precision"], s["recall"]) for kind, s in scores.items() if kind != "all"}
    assert rates == {"phrases": (100, 50), "words": (50, 100), "mixed": (0, 0)}
    assert "1 of 30 pairs" in run("score-links found gold --trees en fr").stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("en fr --aligner tinsly", "did you mean 'tinsley'"),
        ("en fr --set primes.one_to_one=true", "takes no part"),
        ("en fr --gold missing --save saved --tiger a b", "missing does not exist"),
        ("en", "name the other after it"),
    ],
)
def test_a_mistake_gives_one_message_and_no_output(run, tmp_path, arguments, message):
    result = run(f"align-trees {arguments} -o links")
    assert result.returncode == 2 and message in result.stderr
    assert {path.name for path in tmp_path.iterdir()} == {"en", "fr"}

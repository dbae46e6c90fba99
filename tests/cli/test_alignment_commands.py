import json

import pytest

from commands import run_treeway
from toy_corpus import toy_pairs
from treeway.formats.links import format_links


@pytest.fixture
def run(tmp_path):
    truth, pairs = zip(*toy_pairs(60), strict=True)
    for name, side in zip(("en", "fr"), zip(*pairs, strict=True), strict=True):
        (tmp_path / name).write_text("".join(" ".join(one.words) + "\n" for one in side))
    (tmp_path / "gold").write_text("".join(format_links(links) + "\n" for links in truth))

    def run(command, stdin="", **files):
        for name, text in files.items():
            (tmp_path / name).write_text(text)
        return run_treeway(tmp_path, *command.split(), input=stdin)

    return run


def test_align_save_load_and_score(run, tmp_path):
    links = run("align en fr --save saved --lexicon lex").stdout
    assert json.loads(run("score-links - gold --json", links).stdout)["error_rate"] < 5
    assert "chat cat 1" in (tmp_path / "lex.f2e").read_text().splitlines()
    assert "cat chat 1" in (tmp_path / "lex.e2f").read_text().splitlines()
    new = run("align - --load saved", "Red cat ||| chat rouge\n\ndog ||| chien\n")
    assert new.stdout == "0-1 1-0\n\n0-0\n"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--aligner hnm", "did you mean 'hmm'"),
        ("--set agreement.symmetrise=both", "takes one of forward"),
        ("--save nowhere/saved", "make its folder first"),
        ("--save saved.gz", "name a file such as"),
        ("--load gold", "gold is damaged or is not a saved aligner"),
    ],
)
def test_a_mistake_is_one_message_and_leaves_no_file(run, tmp_path, arguments, message):
    result = run(f"align en fr -o out --lexicon lex {arguments}")
    assert (result.returncode, result.stdout) == (2, "")
    assert message in result.stderr.splitlines()[-1]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["en", "fr", "gold"]


def test_precision_counts_possible_links_and_recall_sure_ones(run):
    result = run("score-links a b", a="0-0 1-1 2-2 3-3\n\n", b="0-0 1?1 2p2 5-5\n4?4\n")
    assert result.stdout.startswith("AER 33.33  precision 75.00  recall 50.00  F1 60.00\n")


def test_gold_for_some_pairs_must_say_which(run):
    refused = run("score-links a b", a="1-1\n0-0\n2-2\n", b="0-0\n")
    assert "a has 3 pairs and b has 1; say which" in refused.stderr
    assert run("score-links a b --skip 1").stdout.startswith("AER 0.00")
    assert run("score-links a b --last").stdout.startswith("AER 100.00")
    assert "after the first 3" in run("score-links a b --skip 3").stderr


def test_gold_in_other_conventions(run):
    assert "exchanged" in run("score-links a b", a="0-1\n", b="1-0\n").stderr
    flags = "--gold-from-one --gold-target-first"
    assert run(f"score-links a b {flags}", b="2-1\n").stdout.startswith("AER 0.00")
    assert "b, line 2: '0:1' is not a link" in run("score-links a b", b="\n0:1\n").stderr


def test_symmetrise_notices_exchanged_sides(run):
    assert "give --reverse-target-first" in run("symmetrise a b", a="0-1 0-4\n", b="1-0\n").stderr
    assert run("symmetrise a b --reverse-target-first").stdout == "0-1\n"

import json
import subprocess
import sys

import pytest

HYPOTHESES = "the cat sat on a mat .\n\nit's a very old , grey cat .\n"


@pytest.fixture
def run(tmp_path):
    (tmp_path / "hyp").write_text(HYPOTHESES)
    (tmp_path / "ref").write_text("the cat sat on the mat .\nyes\nit's a very old grey cat .\n")

    def run(*arguments, stdin=""):
        command = [sys.executable, "-m", *arguments]
        return subprocess.run(command, cwd=tmp_path, input=stdin, capture_output=True, text=True)

    return run


def test_the_score_is_that_of_the_sacrebleu_command(run):
    theirs = run("sacrebleu", "ref", "-i", "hyp", "-tok", "none", "--force", "-w", "6").stdout
    theirs = json.loads(theirs)
    ours = json.loads(run("treeway", "score", "hyp", "ref", "--json").stdout)
    assert ours["bleu"] == pytest.approx(theirs["score"], abs=1e-6)
    assert ours["bleu_signature"] == theirs["signature"]


def test_hypotheses_may_come_from_a_pipe(run):
    lines = run("treeway", "score", "-", "hyp", "hyp", stdin=HYPOTHESES).stdout.splitlines()
    assert lines[0].startswith("BLEU 100.00  nrefs:2")
    assert lines[-1].startswith("chrF 100.00")


def test_unequal_lengths_name_both_files_and_counts(run):
    result = run("treeway", "score", "-", "ref", stdin="one\ntwo\n")
    assert (result.returncode, result.stdout) == (2, "")
    assert "standard input has 2 sentences but ref has 3" in result.stderr

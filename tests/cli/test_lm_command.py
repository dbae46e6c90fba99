from functools import partial

import pytest

from commands import run_treeway
from treeway.lm.model import LanguageModel


@pytest.fixture
def lm(tmp_path):
    (tmp_path / "text").write_text("a b c\na b d\nb c\n")
    (tmp_path / "blank").write_text("\n\n")

    return partial(run_treeway, tmp_path, "lm")


def test_a_small_text_gives_a_model_and_says_how(lm, tmp_path):
    run = lm("text", "-o", "out.arpa.gz", "--order", "3", "--prune", "0,0,1")
    assert (run.returncode, run.stdout) == (0, "")
    assert "fixed ones are used" in run.stderr
    assert "3-grams: 2," in run.stderr
    assert LanguageModel(tmp_path / "out.arpa.gz").order == 3


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent", "-o", "out", "--order", "7"], "from 2 to 6"),
        (["blank", "-o", "out"], "blank has no words"),
        (["text", "-o", "text"], "replace the input text"),
    ],
)
def test_a_mistake_gets_one_message_and_writes_nothing(lm, tmp_path, arguments, message):
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    run = lm(*arguments)
    assert (run.returncode, run.stderr.count("\n")) == (2, 1)
    assert message in run.stderr
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before

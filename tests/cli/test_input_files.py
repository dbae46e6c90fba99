import pytest

from treeway import TreewayError
from treeway.cli.app import app

WORD = "1\tthé\t_\tNOUN\tNN\t_\t{head}\troot\t_\t_\n\n"


@pytest.fixture
def translate(demo_model, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    command = ["translate", str(demo_model), "input", "--jobs", "1"]
    return lambda *flags: app([*command, *flags], standalone_mode=False)


def test_a_mistake_at_the_end_of_a_file_is_found_before_any_translating(
    translate, tmp_path, capsys
):
    (tmp_path / "input").write_text(WORD.format(head=0) * 50 + WORD.format(head=1), "utf-8")
    with pytest.raises(TreewayError, match=r"input, line 101: .*cycle"):
        translate()
    assert capsys.readouterr().out == ""


def test_repairs_are_reported_once(translate, tmp_path, capsys):
    (tmp_path / "input").write_text(WORD.format(head="_") * 2, "utf-8")
    translate()
    assert capsys.readouterr().err.count("repaired 2 trees") == 1


def test_the_encoding_holds_for_the_glossary_too(translate, tmp_path, capsys):
    (tmp_path / "input").write_text(WORD.format(head=0), "windows-1252")
    (tmp_path / "terms").write_text("thé\tmaté\n", "windows-1252")
    translate("--glossary", "terms", "--encoding", "windows-1252")
    assert capsys.readouterr().out == "maté\n"

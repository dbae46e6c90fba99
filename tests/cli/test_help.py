import shlex
from importlib.metadata import version

import pytest
import typer
from typer.testing import CliRunner

from treeway.cli.app import SECTIONS, app

ROOT = typer.main.get_command(app)


def commands(group=ROOT, path=()):
    for name, command in getattr(group, "commands", {}).items():
        yield (*path, name), command
        yield from commands(command, (*path, name))


def test_the_version(treeway):
    assert treeway("--version").stdout == f"treeway {version('treeway')}\n"


def test_each_summary_is_one_whole_line_under_its_title(treeway):
    _, *sections = treeway("--help").stdout.split("\n\n")[2:]
    listed = {
        title.rstrip(":"): sorted(row.split(maxsplit=1)[1] for row in rows)
        for title, *rows in map(str.splitlines, sections)
    }
    assert listed == {title: sorted(e.summary for e in own) for title, own in SECTIONS.items()}


@pytest.mark.parametrize("path", dict(commands()), ids=" ".join)
def test_each_command_shows_an_example_that_it_accepts(path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    *_, title, example = CliRunner().invoke(app, [*path, "--help"]).stdout.splitlines()
    command, (program, *words) = ROOT, shlex.split(example)
    assert (title, program, *words[: len(path)]) == ("Example:", "treeway", *path)
    while hasattr(command, "commands"):
        command = command.commands[words.pop(0)]
    command.make_context("example", words)


def test_a_repeated_flag_gets_a_notice_and_its_last_value_wins(treeway, tmp_path):
    (tmp_path / "text").write_text("a b c\n")
    flags = ["lm", "text", "--order", "2", "--order=3", "-ofirst", "--output", "last"]
    notices = treeway(*flags, "--escape", "--escape").stderr.splitlines()
    assert sorted(line for line in notices if "given" in line) == [
        f"note: {flag} is given 2 times; the last one counts" for flag in ("--order", "--output")
    ]
    assert "3-grams" in (tmp_path / "last").read_text()
    assert not (tmp_path / "first").exists()
    assert treeway(*flags, "-q").stderr == ""


def test_a_flag_that_gathers_values_gets_none(treeway, tmp_path):
    (tmp_path / "text").write_text("a b c\n")
    options = ["--set", "hmm.symmetrise=forward", "--set", "hmm.symmetrise=reverse"]
    assert "given" not in treeway("align", "text", "text", "--aligner", "hmm", *options).stderr

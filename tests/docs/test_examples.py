"""Runs each page's commands and Python in order, in a folder with the files that they name."""

import re
import shlex
import subprocess
from importlib.util import find_spec
from pathlib import Path

import networkx
import pytest
from typer.main import get_command
from typer.testing import CliRunner

import treeway
from manual import PAGES, RELEASED, ROOT, blocks, commands, file_named_in, title, versions
from treeway.cli.app import app

ONLY_PARSED = re.compile(
    r"treeway (data|serve)\b|--scheduler|--aligner embedding|\beval[/.]"
    r"|data/(multi30k|messages)|compare data/"
)
"""These need the network, a cluster, an extra or the public corpora, or never end."""
PARSING = re.compile(r"treeway parse\b|--parser")
HAS_PARSERS = all(map(find_spec, ["spacy", "en_core_web_sm", "ufal"]))


@pytest.mark.parametrize(
    "page",
    [one for page in PAGES if page.name != "tutorial.md" for one in versions(page)],
    ids=title,
)
def test_the_examples_run(page, workspace):
    names = {"treeway": treeway, "networkx": networkx}
    for language, text in blocks(page, "sh", "python", "toml"):
        if file := file_named_in(text):
            file.write_text(text, "utf-8")
        if language == "python":
            exec(compile(text, page.name, "exec"), names)
        elif language == "sh":
            for line in commands(text):
                run(line.removeprefix("./run ").replace(" MODEL", " model"))


def test_no_page_that_had_examples_in_the_release_goes_untested():
    assert {page.name for page in (RELEASED / "docs").iterdir()} <= {page.name for page in PAGES}


def run(line):
    for script in re.findall(r"\beval/[\w.-]+", line):
        assert (ROOT / script).exists(), line
    for module in re.findall(r"-m (eval[\w.]+)", line):
        assert (ROOT / f"{module.replace('.', '/')}.py").exists(), line
    stages = [shlex.split(stage, comments=True) for stage in line.split(" | ")]
    if not (own := [words for words in stages if words[:1] == ["treeway"]]):
        return
    if ONLY_PARSED.search(line) or (PARSING.search(line) and not HAS_PARSERS):
        for words in own:
            parse(words[1 : words.index(">") if ">" in words else None])
        return
    output = b""
    for words in stages:
        output = run_stage(words, output)


def run_stage(words, given):
    if words[-2:-1] == [">"]:
        Path(words[-1]).write_bytes(run_stage(words[:-2], given))
        return b""
    if words[-2:-1] == ["<"]:
        return run_stage(words[:-2], Path(words[-1]).read_bytes())
    if words[0] != "treeway":
        other = subprocess.run(words, input=given, capture_output=True)
        assert not other.stderr, words  # Its status may be 1, as grep's is if it finds nothing.
        return other.stdout
    done = CliRunner().invoke(app, words[1:], input=given)
    assert done.exit_code == 0, (shlex.join(words), done.exception, done.output)
    return done.stdout_bytes


def parse(words):
    """Raises if the command or a flag is unknown, or an argument is missing."""
    command = get_command(app)
    while words and words[0] in getattr(command, "commands", ()):
        command = command.commands[words.pop(0)]
    assert not hasattr(command, "commands"), words
    command.make_context("treeway", words)

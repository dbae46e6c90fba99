"""What a plugin prints, in any way, goes to standard error."""

import json
import subprocess
import sys

import pytest

PLUGIN = """
import atexit, ctypes, os, subprocess, sys, treeway

def chatter(when):
    print(f"noise: print {when}")
    os.write(1, f"noise: descriptor {when}\\n".encode())
    subprocess.run(["echo", f"noise: subprocess {when}"], check=True)

chatter("on import")
ctypes.CDLL(None).puts(b"noise: buffered by C")
atexit.register(print, "noise: at exit")

class Loud:
    'Links first words.'
    name = "loud"
    def align(self, corpus):
        chatter("at work")
        return [[(0, 0)] if all(map(len, pair)) else [] for pair in corpus]

class LoudParser:
    name = "loud-parser"
    def parse(self, sentences):
        chatter("at work")
        return [treeway.Sentence(s.words, range(-1, len(s) - 1)) for s in sentences]

@treeway.hookimpl
def treeway_word_aligners():
    return [Loud]

@treeway.hookimpl
def treeway_parsers():
    return [LoudParser]
"""


@pytest.fixture
def output_of(tmp_path, monkeypatch):
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)
    (tmp_path / "loud.py").write_text(PLUGIN)
    (tmp_path / "text").write_text("a b\nc d\n")

    def output_of(line):
        command = [sys.executable, "-m", "treeway", *line.split(), "--plugin", "loud.py"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        assert "noise" not in done.stdout
        ways = [f"{way} at work" for way in ("print", "descriptor", "subprocess")]
        for noise in (*ways, "print on import", "buffered by C", "at exit"):
            assert noise in done.stderr
        return done.stdout

    return output_of


@pytest.mark.parametrize("output", ["-", "/dev/stdout"])
def test_links_stay_clean(output_of, output):
    assert output_of(f"align text text --aligner loud -o {output}") == "0-0\n0-0\n"


def test_translations_from_workers_stay_clean(output_of, tmp_path, demo_model):
    (tmp_path / "many").write_text("zebra\n" * 300)
    line = f"translate {demo_model} many --parser loud-parser --jobs 2"
    assert output_of(line) == "zebra\n" * 300


def test_the_results_of_a_comparison_stay_clean(output_of, tmp_path):
    (tmp_path / "x.toml").write_text(
        'data = {train = ["text", "text"], test = ["text", "text"]}\n'
        'systems.a = {system = "lin2004", aligner = "loud", parser = "loud-parser"}'
    )
    assert json.loads(output_of("compare x.toml -o out --json --jobs 1"))["baseline"] == "a"


def test_the_report_of_a_check_stays_clean(output_of):
    assert output_of("plugins check loud").endswith("Passed.\n")

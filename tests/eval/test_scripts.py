"""Runs each script of eval/ on a tiny data folder. `test_NAME` is the run of `NAME.py`."""

import json
import os
import re
import runpy
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

from bracketed import bracketed
from commands import COMMAND, run_treeway
from eval import measuring
from eval.papers.sun import share_that_adds
from eval.papers.verdicts import verdict
from manual import ROOT
from toy_corpus import FRENCH
from treeway import Corpus, Links

MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts): path.read_text("utf-8")
    for path in sorted(ROOT.glob("eval/**/[a-z]*.py"))
    if path.parent.name != "plugins"
}
SCRIPTS = {name.rpartition(".")[2]: name for name, text in MODULES.items() if "__main__" in text}
EFLOMAL = """#!/bin/sh
# Links the first words of each pair.
while [ $# -gt 0 ]; do
    case $1 in -s) source=$2;; -f|-r) sed 's/.*/0-0/' "$source" > "$2";; esac
    shift
done
"""
FORKED = measuring.Cost(seconds=2.0, megabytes=50.0)

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the scripts measure on Linux")


@pytest.fixture
def run(request, tmp_path, monkeypatch, capsys, caplog):
    """Runs the test's script, and returns the cells of each row that it prints, by the first.

    eflomal is a stand-in. Treeway's commands run, but are forked, and all cost `FORKED`.
    """
    (tmp_path / "eflomal-align").write_text(EFLOMAL)
    (tmp_path / "eflomal-align").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    monkeypatch.chdir(tmp_path)
    caplog.set_level("WARNING", "treeway")  # It puts the level back, whatever a script sets.

    def forked(command, measured=measuring.run):
        if command[: len(COMMAND)] != COMMAND:
            return measured(command)
        run_treeway(tmp_path, *command[len(COMMAND) :], status=0)
        return FORKED

    def run(*arguments, status=0):
        monkeypatch.setattr(measuring, "run", forked)
        ending = status_of(request.node.originalname.removeprefix("test_"), arguments, monkeypatch)
        printed = capsys.readouterr()
        assert ending == status, printed.err
        rows = [row.split(" | ") for row in re.findall(r"(?m)^\| (.*) \|$", printed.out)]
        return [(first, [number(cell) for cell in cells]) for first, *cells in rows]

    return run


def status_of(script, arguments, monkeypatch):
    path = ROOT / f"{SCRIPTS[script].replace('.', '/')}.py"
    monkeypatch.setattr(sys, "argv", [str(path), *map(str, arguments)])
    with pytest.raises(SystemExit) as ending:
        runpy.run_path(str(path), run_name="__main__")
        sys.exit(0)
    return ending.value.code


def number(cell):
    return float(cell) if re.fullmatch(r"[-+]?[0-9.]+", cell) else cell


def test_every_script_is_run_and_every_other_module_is_used():
    for name in SCRIPTS:
        test = globals().get(f"test_{name}")
        assert test and "run" in test.__code__.co_varnames, f"{SCRIPTS[name]} has no test here"
    for name in set(MODULES) - set(SCRIPTS.values()):
        assert any(f"from {name} import" in other for other in MODULES.values()), name


@pytest.mark.parametrize("script", SCRIPTS)
def test_its_help_shows_the_command_that_runs_it(script, monkeypatch, capsys):
    assert status_of(script, ["--help"], monkeypatch) == 0
    assert f"python -m {SCRIPTS[script]}" in capsys.readouterr().out


def test_a_command_is_charged_its_own_time_and_memory():
    work = "import time\nheld = b'x' * 80_000_000\nwhile time.process_time() < 0.2: pass\nprint(1)"
    cost = measuring.run([sys.executable, "-c", work])
    assert cost.seconds >= 0.19 and 76 < cost.megabytes < 120
    with pytest.raises(SystemExit, match="failed:\nno"):
        measuring.run([sys.executable, "-c", "exit('no')"])


def test_reordering(run, data):
    rows = run(data, "--sizes", 10, 1000)
    assert dict(rows)["1,000"][1] > 0
    assert dict(rows)["fr"][0] != dict(rows)["ja"][0] == "0.0%"
    assert dict(rows)["fr, ja"][3] > dict(rows)["fr, ja"][4]


def claims(rows):
    """The rows of a paper's trial, once each gain is seen to lie between its two scores."""
    found = {claim: cells for claim, cells in rows if len(cells) == 6 and claim != "claim"}
    for claimed, old, new, gain, interval, said in found.values():
        low, high = map(float, interval.split(" to "))
        assert abs(gain) == pytest.approx(abs(new - old), abs=0.02) and low <= high
        assert said.startswith("holds") == (claimed != "" and low > 0)
    return found


@pytest.mark.parametrize(
    ("low", "high", "said"),
    [
        (0.1, 9.0, "holds"),
        (0.1, 0.9, "holds, but is smaller"),
        (0.0, 0.9, "does not hold"),
        (-0.4, 0.4, "does not hold"),
        (-9.0, -0.1, "does not hold"),
        (-0.6, 0.6, "not testable on this data"),
    ],
)
def test_the_verdict_on_a_claimed_gain_of_one(low, high, said):
    assert verdict(low, high, 1.0) == said


def test_araujo(run, data):
    rows = claims(run(data))
    assert len(rows) == 8 and rows["recall: `union` beats its parts"][3] >= 0
    assert rows["precision: the filters help word links"][1] > 20


def test_gildea(run, data):
    rows = run(data, "--smoothing", 0)
    assert all(rate < 40 for _, (_, rate) in rows[1:9])
    _, old, new, gain, *_ = claims(rows)["P_ins = .5 helps"]
    assert gain == pytest.approx(old - new, abs=0.02) and len(claims(rows)) == 3


def test_gupta(run, data):
    rows = claims(run(data, "--tasks", "atis", "--set", "tuning.rounds=1", "tuning.nbest=5"))
    assert len(rows) == 4 and all(min(cells[1:3]) > 50 for cells in rows.values())


def test_lin(run, data):
    """Moses's stand-in leaves the text in English."""
    rows = claims(run(data, "--tasks", "europarl"))
    assert rows["phrases (Moses) beat paths"][-1] == "does not hold"
    assert min(rows["paths beat words"][1:3]) > 10 and len(rows) == 3


def test_sun(run, data):
    rows = claims(run(data, "--systems", "stsg"))
    assert rows["F: `maxent` beats `tinsley`"][2] == rows["F: label pairs help"][2] > 50
    assert rows["BLEU: EWoS helps `stsg`"][0] == 0.5


def test_a_node_link_adds_something_only_where_the_word_links_forbid_its_spans():
    tree = bracketed("(S (A a) (B b))")
    words, nodes = Links.from_lists([[(0, 0), (1, 1)]]), Links.from_lists([[(0, 1), (2, 2)]])
    assert share_that_adds(Corpus.from_pairs([(tree, tree)]), words, nodes) == 0.5


class Dictionary:
    """In place of the pretrained encoder: a word and its translation have one direction."""

    window = 9

    def __init__(self, name, layer):
        self.ids = {word: n for n, pair in enumerate(FRENCH.items()) for word in pair}

    def pieces(self, words):
        return [[self.ids[word]] for word in words]

    def vectors(self, windows):
        return [np.eye(len(self.ids), dtype=np.float32)[window] for window in windows]


def test_embedding(run, data, monkeypatch):
    monkeypatch.setattr("treeway_plugins.aligners.embedding.encoder.Encoder", Dictionary)
    rows = dict(run(data))
    assert rows["`embedding`, alone"][:4] == rows["`embedding`"][:4] == [0, 0, 100, 100]
    assert rows["`agreement`"][1] < 30


def test_false_positives(run):
    _, (_, cells) = run("--trials", 1, "--seeds", 2)
    assert cells[:3] == [1, 1, 0] and cells[3] > 0


def test_models(run):
    names = ["lin2004", "pieces", "raw", "version-1-large", "hmm", "maxent"]
    _, *rows = run("--cases", 3, *names)
    assert [name for name, _ in rows] == names
    assert all(accepted + refused == 3 for _, (accepted, refused, _) in rows)


def test_readers(run):
    _, *rows = run("--cases", 30)
    assert len(rows) >= 14
    assert all(accepted + refused == 30 for _, (accepted, refused, _) in rows)
    run("no-such-reader", status=1)


@pytest.mark.skipif(not shutil.which("msgfmt"), reason="gettext's msgfmt is not installed")
def test_catalogues(run, data):
    rows = run(data, "--pairs", 12)
    assert rows[1:3] == [("a.po", [1, 1, 1, 1, 0, "yes"]), ("b.xlf", [1, 1, 0, 0, 1, "yes"])]
    assert rows[4] == ("a.po", [1, 1, "yes", "yes"])
    assert rows[6:] == [("TMX", ["yes"]), ("XLIFF", ["yes"]), ("PO", ["yes"])]


def test_long_input(run, data):
    rows = run(data, "path", "--pairs", 30, "--sizes", 20, "--stream", 5)
    assert rows == [
        ("system", ["one sentence", "chain of 20", "star of 20", "5 sentences"]),
        ("`path`", ["2.0 s, 50 MB"] * 4),
    ]


def test_peers(run, data):
    """Without the two peers, which CI does not install."""
    _, *rows = run(data, "--aligners", "ibm1", "diagonal")
    assert [name for name, _ in rows] == ["ibm1", "diagonal"] * 3
    assert [cells[4] == "baseline" for _, cells in rows] == [True, False] * 3
    assert all(float(cells[1].split()[0]) < 40 and cells[2] == 0 for _, cells in rows)


def test_real_text(run, data):
    """The test lines were trained on, and have no placeholder."""
    rows = run(data, "--tasks", "markup", "multi30k", "--", "--without", "network")
    rows = dict(rows)
    assert rows["markup, cased BLEU"][0] == 100 and rows["markup, cased BLEU"][1] > 50
    assert rows["markup, lines with spoilt tags"] == ["0 of 0"] * 2
    assert rows["multi30k in capitals, BLEU without case"][1] > 50


def test_small_corpora(run, tmp_path):
    """Only the word that no training pair has beside a test line is left untranslated."""
    (folder := tmp_path / "americasnlp" / "aym").mkdir(parents=True)
    parts = {"train": ["a b", "b a", "a", "b", "c"], "dev": ["a a", "b b"], "test": ["a b a", "c"]}
    for part, lines in parts.items():
        (folder / f"{part}.es").write_text("\n".join(lines))
        (folder / f"{part}.aym").write_text("\n".join(lines).translate({97: "x", 98: "y", 99: "z"}))
    rows = dict(run(tmp_path, "--languages", "aym", "--keep", "kept", "--", "--without", "network"))
    assert (tmp_path / "kept" / "aym" / "output").read_text() == "x y x\nc\n"
    assert 50 < rows["mean"][0] == rows["aym"][0] < 100 and rows["aym"][2] == 1


def test_the_checks_of_real_text_can_fail():
    from eval.translation.real_text import lost_negations, placeholders, tags

    english, german = ["Cannot go", "don't go", "not so", "go"], ["nicht", "Kein", "anders", "nie"]
    assert lost_negations(english, german, ["Leitung", "ungern", "so", "geh"]) == "1 of 2"
    assert placeholders("%s: %d%%") == ["%s", "%d", "%%"] != placeholders("%d: %s%%")
    assert tags("<a>x</a><b/>") == tags("<b/><a>y</a>") != tags("<a>x</a>")
    assert tags("<a><b>x</a></b>") is tags("a & b") is None


def test_scale(run, data):
    rows = dict(run(data, "--pairs", 50))
    assert [rows[name][0] for name in ("tenth", "europarl", "tight", "million")] == [4, 40, 40, 50]
    assert all(rows["Reading the corpus"]) and rows["tight"][-1] == "2.0 s, 50 MB"
    run(data, "billion", status=2)


def test_screenshot(run, chromium):
    run("report.png")
    picture = Path("report.png").read_bytes()
    assert picture.startswith(b"\x89PNG") and len(picture) > 20_000


def test_speed(run, data):
    pytest.importorskip("matplotlib")
    peer = ["--peer", "copier", "cut -d ' ' -f 1-{}", "99", "1"]
    rows = dict(run(data, "--plot", "speed.svg", "--system", "phrase", "--rounds", 1, *peer))
    assert {"`--jobs 1`", "`--jobs 2`"} < set(rows)
    for search in ("fastest", "fast", "no reranking", "best"):
        bleu, seconds, _, to_the_peer = rows[f"Treeway, {search}"]
        assert bleu > 50 > rows["copier, 99"][0] and seconds > 0 and to_the_peer > 1
    assert rows["copier, 99"][3] == 1
    assert "copier" in Path("speed.svg").read_text("utf-8")


def test_serving(run, data):
    files = [data / "multi30k" / "raw" / name for name in ("train.en", "train.fr", "val.en")]
    run_treeway(".", "train", *files[:2], "--raw", "en", "fr", "-o", "m", "--without", "network")
    rows = dict(run("m", files[2], "--seconds", 0.5))
    assert rows["wrong answers"] == [0] and rows["translations"][0] > 0


def test_stages(run, data, monkeypatch):
    files = [data / "atis" / name for name in ("train.en.conllu", "train.tr")]
    monkeypatch.setattr("treeway.cli.console._task", None)  # The script puts its meter there.
    run("costs.json", ".", *files, "--system", "lin2004", "-o", "model")
    costs = json.loads(Path("costs.json").read_bytes())
    assert costs["Reading the corpus"]["seconds"] > 0
    assert min(cost["megabytes"] for cost in costs.values()) > 10


def test_trees(run, data):
    rows = dict(run(data))
    assert rows["`maxent`"][2] > 50
    assert rows["TIGER-XML"] == rows["Dublin"] and min(rows["Dublin"][2:]) > 90
    assert {"`tinsley`", "1000", "16"} <= set(rows)


def test_cleaning(run, data):
    missed, slips, *_ = dict(run(data, "--trials", 1))["multi30k/train.fr"]
    assert missed < 50 and slips == 0


def test_words(run, data):
    rows = dict(run(data, "--aligners", "eflomal", "ibm1"))
    assert len(set(rows["ibm1"][:6])) == 1 and rows["ibm1"][0] < 30 < rows["eflomal"][0]
    rows = dict(run(data, "--aligners", "agreement --gold"))
    assert max(rows["agreement --gold"][:6]) < 30
    assert dict(run(data, "--europarl", "--aligners", "ibm1"))["ibm1"] == [2, 1, 50]
    run("nowhere", status=2)

"""Aligners compared alone, on gold links."""

import re

import pytest

import treeway
from experiments import SAME_POSITION, aligner_plugin, run, write_lines
from treeway import TreewayError

DATA = 'data = {train = ["en", "fr"], gold = "gold"}\n'
SOURCES = [f"the cat {n} <b>sleeps" for n in range(30)]
TARGETS = [f"le chat {n} dort" for n in range(30)]
RIGHT, FAIR, POOR = "0-0 1-1 2-2 3-3", "0-0 1-1 2-2 3-2", "0-1 1-0 2-2 3-2"


@pytest.fixture
def folder(tmp_path):
    write_lines(tmp_path, en=SOURCES, fr=TARGETS, gold=["0-0 1-1 2?2 3-3"] * 20)
    write_lines(tmp_path, fair=[FAIR] * 30, poor=[POOR] * 30, lucky=[FAIR] * 29 + [RIGHT])
    (tmp_path / "mine.py").write_text(aligner_plugin("mine", SAME_POSITION, deterministic=True))
    return tmp_path


def test_each_gets_its_error_rate_and_a_verdict(folder, capsys, open_page):
    given = "".join(f'systems.{name}.links = "{name}"\n' for name in ("fair", "poor", "lucky"))
    mine = 'systems.mine = {plugin = "mine.py", aligner = "mine", seeds = [0, 1]}'
    found = run(folder, DATA + given + mine)
    scores = [own["AER"] for own in found["alignment"]["systems"].values()]
    verdicts = ["baseline", "worse", "no clear difference", "better"]
    assert [score["verdict"] for score in scores] == verdicts
    assert scores[0]["score"] == pytest.approx(100 * (1 - (2 + 3) / (4 + 3)))
    assert scores[2]["interval"][0] < scores[2]["score"] < scores[2]["interval"][1]
    assert (found["tests"], scores[3]["seeds"]) == ({}, [0, 0])
    assert (folder / "mine.log").read_text() == "x"
    assert (folder / "out" / "mine.seed1.links").read_text().splitlines() == [RIGHT] * 30
    assert re.search(r"mine +0.00 ±0.00 .* better .*aligning", capsys.readouterr().out, re.S)

    page = open_page(folder / "out" / "report.html", width=340)
    old, new = page.locator(".matrix").all()[:2]
    marks = [".link-right", ".link-wrong", ".link-missed", ".link-gold"]
    assert [old.locator(mark).count() for mark in marks] == [3, 1, 1, 4]
    assert [new.locator(mark).count() for mark in marks] == [1, 3, 3, 4]
    row = old.get_by_text("<b>sleeps").bounding_box()
    column = old.locator(".above").nth(2).bounding_box()
    cross = old.locator(".link-wrong").bounding_box()
    assert row["y"] < cross["y"] + cross["height"] / 2 < row["y"] + row["height"]
    assert column["x"] < cross["x"] + cross["width"] / 2 < column["x"] + column["width"]


def test_the_links_are_those_of_the_align_command(folder):
    run(folder, DATA + 'systems.a = {aligner = "hmm", set = "hmm.symmetrise=union"}')
    links = treeway.align(SOURCES, TARGETS, aligner="hmm", options={"hmm": {"symmetrise": "union"}})
    lines = [" ".join(f"{i}-{j}" for i, j in pair) for pair in links]
    assert (folder / "out" / "a.links").read_text().splitlines() == lines


def test_a_generator_that_a_file_makes_on_import_differs_between_seeds(folder):
    plugin = aligner_plugin("dice", "yield [(i, int(RNG.integers(4))) for i in range(4)]")
    for seed, samples in [("", True), ("0", False)]:
        (folder / "dice.py").write_text(f"{plugin}RNG = numpy.random.default_rng({seed})\n")
        system = 'systems.a = {plugin = "dice.py", aligner = "dice", seeds = [0, 1, 2, 3, 4]}'
        found = run(folder, DATA + system)
        assert (found["alignment"]["systems"]["a"]["AER"]["spread"] > 0) == samples
        assert ("every seed gave the same" in str(found["systems"]["a"]["notices"])) != samples


def test_a_sampler_has_a_spread_and_a_single_run_of_it_a_notice(folder):
    draw = "yield [(i, int(numpy.random.randint(4))) for i in range(4)]"
    (folder / "dice.py").write_text(aligner_plugin("dice", draw))
    shared = 'plugins = ["dice.py"]\ndefaults.aligner = "dice"\n'
    found = run(folder, DATA + shared + "systems = {a.seeds = [0, 1, 2], b.seed = 3}")
    assert found["alignment"]["systems"]["a"]["AER"]["spread"] > 0
    assert [len(system["notices"]) for system in found["systems"].values()] == [0, 1]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ('systems.b.system = "path"', "system is for translating"),
        ('metrics = ["x"]', "metrics is for translating"),
        ('systems.b.output = "fr"', "output is its links"),
        ('systems.b.links = "gold"', "possible link"),
        ('systems.b = {links = "fair", aligner = "hmm"}', "not both"),
        ("systems.b.options.hmm.iterations = 1", "'hmm' takes no part"),
        ('systems.b.train = ["en", "short"]', "not those of the gold links"),
        ("systems.b = {seed = 1, seeds = [2]}", "seed or seeds"),
    ],
)
def test_a_mistake_is_named_before_any_aligning(folder, line, cause):
    write_lines(folder, short=["le chat"] * 30)
    with pytest.raises(TreewayError, match=re.escape(cause)):
        run(folder, DATA + 'systems.a = {plugin = "mine.py", aligner = "mine"}\n' + line)
    assert not (folder / "mine.log").exists()

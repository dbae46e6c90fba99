"""Comparisons that train, on the demo corpus."""

import re
import shutil
import signal
from contextlib import contextmanager

import pytest

import treeway
from experiments import SAME_POSITION, aligner_plugin, results, run, write_lines
from treeway import TreewayError

DATA = """
[data]
train = ["train.en.conllu", "train.fr"]
test = ["test.en.conllu", "test.fr"]
"""


@pytest.fixture
def folder(tmp_path, demo_data):
    shutil.copytree(demo_data, tmp_path, dirs_exist_ok=True)
    (tmp_path / "mine.py").write_text(aligner_plugin("mine", SAME_POSITION, deterministic=True))
    return tmp_path


def stages(folder):
    """The names of the cache's entries, and when each was made."""
    return {path.name: path.stat().st_mtime_ns for path in (folder / "out" / "cache").iterdir()}


def count(names, kind):
    return sum(name.startswith(kind) for name in names)


def test_stages_are_shared_kept_and_rerun_after_an_edit(folder):
    experiment = f"""
        plugins = ["mine.py"]
        defaults.system = "path"
        {DATA}
        [systems]
        base = {{aligner = "ibm1"}}
        mine = {{aligner = "mine"}}
        short = {{aligner = "mine", options.path.max_arcs = 1}}
        fast = {{aligner = "mine", search = "fast"}}
    """
    first, made = run(folder, experiment), stages(folder)
    kinds = ("word-links", "language-model", "path-rules", "model", "translation")
    assert [count(made, kind) for kind in kinds] == [2, 1, 3, 3, 4]
    assert (folder / "mine.log").read_text() == "x"
    assert first["systems"]["short"]["rules"] < first["systems"]["mine"]["rules"]
    alone = treeway.train(
        *(folder / name for name in ("train.en.conllu", "train.fr", "alone")),
        system="path",
        aligner="ibm1",
        jobs=1,
    ).translate(folder / "test.en.conllu")
    assert (folder / "out" / "base.txt").read_text("utf-8").splitlines() == alone
    assert treeway.load(folder / "out/models/base").translate(folder / "test.en.conllu") == alone

    for ngrams in first["tests"]["test"]["ngrams"]["short"].values():
        assert ngrams
        for ngram in ngrams:
            assert any(word in ngram["rules"][0] for word in ngram["text"].split()), ngram

    assert run(folder, experiment) == first
    assert stages(folder) == made

    (folder / "mine.py").write_text(aligner_plugin("mine", "yield [(0, 0), (1, 1)]"))
    edited = run(folder, experiment)["tests"]["test"]["systems"]
    new = stages(folder).keys() - made.keys()
    assert [count(new, kind) for kind in kinds] == [1, 0, 2, 3, 3]
    assert edited["base"] == first["tests"]["test"]["systems"]["base"]
    assert edited["mine"] != first["tests"]["test"]["systems"]["mine"]


def test_seeds_and_gold_links(folder, demo_corpus):
    write_lines(folder, gold=["0-0 1?1 2?2", "0-1"], links=["0-0 1-1"] * len(demo_corpus))
    experiment = f"""
        seeds = [3, 4]
        plugins = ["mine.py"]
        {DATA}
        gold = "gold"
        dev = ["dev.en.conllu", "dev.fr"]
        [systems]
        mine = {{system = "path", aligner = "mine", set = "tuning.rounds=1"}}
        given = {{system = "lin2004", links = "links", seed = 7}}
    """
    found = run(folder, experiment)
    mine, given = found["systems"].values()
    assert (mine["seeds"], given["seeds"]) == ([3, 4], [7])
    assert given["alignment"]["error_rate"] == pytest.approx(100 * (1 - (1 + 2) / (4 + 2)))
    last = demo_corpus[-2], demo_corpus[-1]
    assert mine["alignment"]["links"] == sum(min(map(len, pair)) for pair in last)
    assert min(*mine["training"].values(), *mine["translating"].values()) > 0
    assert len(found["tests"]["test"]["systems"]["mine"]["BLEU"]["seeds"]) == 2
    assert [count(stages(folder), kind) for kind in ("word-links", "tuned-weights")] == [1, 2]
    assert (folder / "out" / "mine.seed4.txt").exists()


def test_raw_text_with_a_parser(folder):
    (folder / "chain.py").write_text(
        "import treeway\n"
        "class Chain:\n"
        "    name = 'chain'\n"
        "    def parse(self, sentences):\n"
        "        return [treeway.Sentence(s.words, range(-1, len(s) - 1)) for s in sentences]\n"
        "@treeway.hookimpl\n"
        "def treeway_parsers():\n"
        "    return [Chain]\n"
    )
    write_lines(folder, en=["We visit Paris today."], fr=["Nous visitons Paris maintenant."])
    experiment = """
        plugins = ["mine.py", "chain.py"]
        data = {train = ["en", "fr"], test = ["en", "fr"]}
        systems.a = {system = "lin2004", aligner = "mine", raw = ["en", "fr"], parser = "chain"}
    """
    assert "tok:13a" in run(folder, experiment)["tests"]["test"]["signatures"]["BLEU"]
    assert (folder / "out" / "a.txt").read_text() == (folder / "fr").read_text()


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("yield 1 / 0", "ZeroDivisionError"),
        ("yield os.kill(os.getpid(), signal.SIGKILL)", "was killed"),
        ("raise SystemExit(3)", "SystemExit"),
    ],
)
def test_a_failing_system_does_not_lose_the_others(folder, body, cause):
    (folder / "bad.py").write_text(aligner_plugin("bad", body))
    (folder / "out").mkdir()
    write_lines(folder / "out", **{"bad.txt": ["from an earlier run"]})
    systems = 'bad = {plugin = "bad.py", aligner = "bad"}\ngood.output = "test.fr"'
    with pytest.raises(TreewayError, match=f"'bad' failed.*{cause}"):
        run(folder, f"{DATA}[systems]\n{systems}")
    found = results(folder)
    assert cause in found["systems"]["bad"]["error"]
    assert list(found["tests"]["test"]["systems"]) == [found["baseline"]] == ["good"]
    assert cause in (folder / "out" / "report.html").read_text("utf-8")
    assert not (folder / "out" / "bad.txt").exists()


def test_an_interrupted_run_resumes(folder):
    stop = "os.path.exists('stop') and (os.kill(os.getppid(), signal.SIGINT), signal.pause())"
    (folder / "slow.py").write_text(aligner_plugin("slow", f"{stop}; {SAME_POSITION}"))
    (folder / "stop").touch()
    experiment = f"""
        plugins = ["mine.py", "slow.py"]
        defaults.system = "lin2004"
        systems = {{first.aligner = "mine", second.aligner = "slow"}}
        {DATA}
    """
    with pytest.raises(KeyboardInterrupt), interruptible():
        run(folder, experiment)
    assert not list(folder.rglob("*.part"))
    (folder / "stop").unlink()
    second = run(folder, experiment)["tests"]["test"]["systems"]["second"]
    assert second["BLEU"]["verdict"] == "no difference"
    assert [(folder / log).read_text() for log in ("mine.log", "slow.log")] == ["x", "xx"]


@contextmanager
def interruptible():
    """A background shell job ignores Ctrl-C."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("sytems.b = {}", "no key 'sytems'; did you mean 'systems'"),
        ('data.deev = "x"', "[data]: there is no key 'deev'; did you mean 'dev'"),
        ('data.dev = "dev.fr"', "dev takes [a file, a file], not 'dev.fr'"),
        ('data.dev = ["dev.en.conllu", "dev.fe"]', "did you mean 'dev.fr'"),
        ('data.dev = ["dev.en.conllu", "train.fr"]', "must pair up"),
        ('data.gold = "far"', "far, line 1: the link 0-99 points outside"),
        ('defaults.seed = "one"', "[defaults]: seed takes a whole number, not 'one'"),
        ("seeds = [1, 1]", "different numbers"),
        ('tokenize = "13b"', "did you mean '13a'"),
        ("systems.b = 3", "expected a table"),
        (
            'systems.b.alinger = "hmm"',
            "[systems.b]: there is no key 'alinger'; did you mean 'aligner'",
        ),
        (
            'systems.b.aligner = "hmn"',
            "[systems.b]: there is no aligner named 'hmn'; did you mean 'hmm'",
        ),
        ('systems.b.system = "paht"', "did you mean 'path'"),
        ('systems.b.search = "fats"', "did you mean 'fast'"),
        ("systems.b.options.search.bean = 3", "did you mean 'beam'"),
        ("systems.b.options.beam = 3", "options takes {NAME = {NAME = VALUE}}"),
        ('systems.b.links = "far"', "each pair needs one line"),
        ('systems.b.output = "train.fr"', "must pair up"),
        ('systems.b.output.tset = "test.fr"', "did you mean 'test'"),
        ('systems.b = {output = "test.fr", aligner = "hmm"}', "leave out aligner"),
        ('systems."../b" = {}', "no slash"),
        ("systems.A = {}", "two translations would be written to a.txt"),
        ('systems.b.output = "out/a.txt"', "would replace the input"),
        ("systems.b = [", "not valid TOML"),
        pytest.param("x = " + "[" * 5000, "nested too deeply", id="deep"),
    ],
)
def test_a_mistake_is_named_before_any_training(folder, line, cause):
    write_lines(folder, far=["0-99"])
    (folder / "out").mkdir()
    shutil.copy(folder / "test.fr", folder / "out" / "a.txt")
    experiment = f"""
        data.train = ["train.en.conllu", "train.fr"]
        data.test = ["test.en.conllu", "test.fr"]
        systems.a = {{plugin = "mine.py", aligner = "mine"}}
        {line}
    """
    with pytest.raises(TreewayError, match=re.escape(cause)):
        run(folder, experiment)
    assert not (folder / "mine.log").exists()


def test_a_test_set_without_the_trees_that_a_system_needs_is_refused(folder):
    with pytest.raises(TreewayError, match=r"dev\.fr is plain text, but the system 'a'"):
        run(folder, DATA.replace("test.en.conllu", "dev.fr") + '[systems]\na.system = "path"')

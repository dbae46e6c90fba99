import errno
import signal
import subprocess
import sys

import pytest

import treeway
from experiments import SAME_POSITION, aligner_plugin
from treeway import TreewayError
from treeway.model.manifest import checksums
from treeway.training.cache import Cache

FEATURE = """
import os, pathlib, signal, treeway
class Late:
    name = "late"
    weights = {"late": 0.0}
    def fit(self, corpus, links):
        if (stop := pathlib.Path(__file__).with_name("stop")).exists():
            exec(stop.read_text())
        return {}
    def score_rule(self, rule):
        return 0
@treeway.hookimpl
def treeway_features():
    return [Late]
"""


@pytest.fixture
def train(tmp_path, demo_corpus):
    (tmp_path / "mine.py").write_text(aligner_plugin("mine", SAME_POSITION))
    (tmp_path / "late.py").write_text(FEATURE)
    plugins = [tmp_path / "mine.py", tmp_path / "late.py"]
    chosen = {"system": "path", "aligner": "mine", "features": ["late"], "jobs": 1}

    def train(name, **changes):
        output = tmp_path / name
        treeway.train(demo_corpus, output=output, plugins=plugins, **chosen | changes)
        return checksums(output)

    return train


@pytest.mark.parametrize("stop", ["SIGKILL", "SIGINT"])
def test_the_same_command_resumes_and_leaves_nothing_behind(train, tmp_path, demo_data, stop):
    command = [sys.executable, "-m", "treeway", "train", "-o", "models/m", "--system", "path"]
    command += [demo_data / "train.en.conllu", demo_data / "train.fr", "--jobs", "1"]
    command += "--plugin mine.py --plugin late.py --aligner mine --feature late".split()

    def run():
        # A background shell job ignores Ctrl-C, and its children inherit that.
        def listen():
            signal.signal(signal.SIGINT, signal.SIG_DFL)

        return subprocess.run(command, cwd=tmp_path, capture_output=True, preexec_fn=listen)

    (tmp_path / "stop").write_text(f"signal.raise_signal(signal.{stop})")
    assert run().returncode
    (tmp_path / "stop").unlink()
    assert b"Reusing the path rules" in run().stderr
    assert (tmp_path / "mine.log").read_text() == "x"
    assert [path.name for path in (tmp_path / "models").iterdir()] == ["m"]
    assert checksums(tmp_path / "models" / "m") == train("unbroken")


def test_a_full_disk_keeps_the_finished_stages(train, tmp_path, monkeypatch):
    def fill(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(Cache, "copy", fill)
        with pytest.raises(TreewayError, match="make room"):
            train("models/m")
    train("models/m")
    assert (tmp_path / "mine.log").read_text() == "x"


def test_a_failing_plugin_leaves_nothing(train, tmp_path):
    (tmp_path / "stop").write_text("1 / 0")
    with pytest.raises(TreewayError, match="'late' failed"):
        train("models/m")
    assert not list((tmp_path / "models").iterdir())


def test_a_shared_cache_never_changes_a_model(train, tmp_path, demo_test):
    """Each change must reach every stage that depends on it."""
    tuned = {"dev": demo_test, "options": {"tuning": {"rounds": 1}}}
    changes = [
        {},
        {"aligner": "ibm1"},
        {"options": {"rules": {"smoothing": 3}, "lm": {"order": 2}}},
        tuned,
        tuned | {"seed": 1},
        tuned | {"without": ["deletions"]},
        tuned | {"options": {"tuning": {"rounds": 1}, "search": {"beam": 1}}},
    ]
    for change in changes:
        assert train("cached", cache=tmp_path / "cache", **change) == train("fresh", **change)
    # Two aligners, and the plugin again for the other seed: it may sample.
    assert len(list(tmp_path.glob("cache/word-links-*"))) == 3


def test_the_cache_may_not_lie_inside_the_model(train, tmp_path):
    with pytest.raises(TreewayError, match="inside the model"):
        train("m", cache=tmp_path / "m" / "cache")

"""A run that is stopped leaves the old model whole, and the same command then resumes."""

import os
import resource
import shutil
import signal
import subprocess
import sys

import pytest

PLUGIN = """
import numpy, os, time, treeway
class Waiting:
    name, weights = "waiting", {"nothing": 1.0}
    def fit(self, corpus, links):
        if os.environ.get("WAIT"):
            print("waiting", flush=True)
            time.sleep(60)
        return {"large": numpy.zeros(2**18)}
    def score_rule(self, rule):
        return 0
@treeway.hookimpl
def treeway_features():
    return [Waiting]
"""


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


@pytest.fixture(scope="module")
def train(demo_data, tmp_path_factory):
    (plugin := tmp_path_factory.mktemp("plugin") / "waiting.py").write_text(PLUGIN)
    corpus = [demo_data / "train.en.conllu", demo_data / "train.fr"]
    flags = ["--system", "path", "--plugin", plugin, "--feature", "waiting", "--jobs", "2"]
    return [sys.executable, "-m", "treeway", "train", *corpus, *flags, "-o"]


@pytest.fixture(scope="module")
def uninterrupted(train, tmp_path_factory):
    subprocess.run([*train, folder := tmp_path_factory.mktemp("whole"), "-q"], check=True)
    return contents(folder)


def stopped_by(stop):
    def run(command):
        with subprocess.Popen(
            command,
            env=os.environ | {"WAIT": "yes"},
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            # A background job ignores some signals, and its children inherit that.
            preexec_fn=lambda: [
                signal.signal(s, signal.SIG_DFL) for s in {stop} - {signal.SIGKILL}
            ],
        ) as process:
            assert b"waiting\n" in process.stderr
            process.send_signal(stop)
            assert b"Traceback" not in process.communicate()[1]
        assert process.returncode != 0

    return run


def out_of_room(command):
    """A limit on the size of files stands in for a full disk."""
    done = subprocess.run(
        [*command, "-q"],
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (2**20, 2**20)),
    )
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert f"{command[-1]} cannot be written" in done.stderr


@pytest.mark.parametrize(
    "interrupt",
    [stopped_by(signal.SIGINT), stopped_by(signal.SIGKILL), out_of_room],
    ids=["ctrl-c", "kill", "full disk"],
)
def test_the_same_command_resumes(train, uninterrupted, demo_model, tmp_path, interrupt):
    model = shutil.copytree(demo_model, tmp_path / "model")
    interrupt([*train, model])
    assert contents(model) == contents(demo_model)
    resumed = subprocess.run([*train, model], capture_output=True, text=True, check=True)
    assert "Reusing the word links" in resumed.stderr
    assert contents(model) == uninterrupted
    assert list(tmp_path.iterdir()) == [model]


def test_ctrl_c_while_the_program_starts_is_quiet():
    code = """
import runpy, signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
def interrupt(event, arguments):
    if event == "import" and arguments[0] == "typer":
        signal.raise_signal(signal.SIGINT)
sys.addaudithook(interrupt)
runpy.run_module("treeway", run_name="__main__")
"""
    done = subprocess.run([sys.executable, "-c", code, "--version"], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (130, "", "")

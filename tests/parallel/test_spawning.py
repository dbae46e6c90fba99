"""The workers of macOS and Windows."""

import multiprocessing
import os
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest

import treeway
from treeway import TreewayError
from treeway.model.manifest import checksums
from treeway.parallel import processes, spawning
from treeway.parallel.workers import parallel_map

DEMO = Path(treeway.__file__).parent / "demo"


@pytest.fixture(scope="module", autouse=True)
def without_fork():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(processes, "FORKS_SAFELY", False)
        yield
    spawning.dismiss_workers()


def test_a_closure_runs_in_new_processes_which_stay_and_follow_the_folder(tmp_path, monkeypatch):
    def work(number):
        return number + step, os.getpid(), Path.cwd(), "pytest" in sys.modules

    step = 10
    numbers, first, _, inherited = zip(*parallel_map(work, range(9), 2), strict=True)
    assert numbers == tuple(range(10, 19))
    assert len(set(first) - {os.getpid()}) == 2
    assert not any(inherited)
    monkeypatch.chdir(tmp_path)
    _, second, folders, _ = zip(*parallel_map(work, range(9), 2), strict=True)
    assert (set(second), set(folders)) == (set(first), {tmp_path})


def test_training_and_translating_give_what_one_process_gives(tmp_path):
    files = DEMO / "train.en.conllu", DEMO / "train.fr"
    settings = {"dev": (DEMO / "dev.en.conllu", DEMO / "dev.fr"), "without": "network"}
    one, two = (treeway.train(*files, tmp_path / f"{n}", jobs=n, **settings) for n in (1, 2))
    assert checksums(tmp_path / "1") == checksums(tmp_path / "2")
    text = list(treeway.read_sentences(DEMO / "test.en.conllu")) * 2
    assert two.translate(text, jobs=2) == one.translate(text)
    assert len(spawning._idle) == 2


def test_what_cannot_be_sent_is_done_here(caplog):
    lock = threading.Lock()
    assert set(parallel_map(lambda _: lock and os.getpid(), range(3), 2)) == {os.getpid()}
    assert "cannot be sent" in caplog.text


def test_a_failure_ends_the_workers_that_might_still_answer():
    with pytest.raises(ZeroDivisionError):
        list(parallel_map(lambda number: 1 // number, range(9), 2))
    assert not multiprocessing.active_children()
    with pytest.raises(TreewayError, match="worker process died"):
        list(parallel_map(lambda _: signal.raise_signal(signal.SIGTERM), range(4), 2))


def test_a_script_needs_no_guard_and_may_ask_for_spawn_itself(tmp_path):
    (tmp_path / "script.py").write_text(
        "import multiprocessing, sys, wave\n"
        "from treeway.parallel.workers import parallel_map\n"
        "multiprocessing.set_start_method('spawn')\n"
        "print(*parallel_map(lambda _: 'wave' in sys.modules, range(2), 2))\n"
    )
    done = subprocess.run([sys.executable, tmp_path / "script.py"], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("False False\n", "")

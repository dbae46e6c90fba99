import errno
import os
import shutil
import signal
from pathlib import Path

import pytest

import treeway
from treeway import TreewayError
from treeway.files.atomic import replacing_file
from treeway.model.replacing import replacing_model


def killed_in(action):
    """Runs `action` in a process of its own, and hands it the function that kills that."""
    if not (child := os.fork()):
        try:
            action(lambda: signal.raise_signal(signal.SIGKILL))
        finally:
            os._exit(1)
    assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == -signal.SIGKILL


@pytest.mark.parametrize("replacing", [replacing_file, replacing_model])
def test_the_next_run_removes_what_a_killed_one_left(tmp_path, replacing):
    def begin(kill):
        with replacing(tmp_path / "out"):
            kill()

    killed_in(begin)
    assert len(list(tmp_path.glob(".out-*.part"))) == 1
    (tmp_path / ".out-mine.part").touch()
    with replacing(tmp_path / "out"):
        pass
    assert sorted(path.name for path in tmp_path.iterdir()) == [".out-mine.part", "out"]


def test_the_draft_of_a_living_run_is_left_alone(tmp_path):
    with replacing_file(tmp_path / "out") as slow:
        with replacing_file(tmp_path / "out") as quick:
            quick.write("quick")
        slow.write("slow")
    assert (tmp_path / "out").read_text() == "slow"


def test_a_model_is_put_back_after_a_kill_between_the_two_moves(tmp_path, demo_model):
    model = shutil.copytree(demo_model, tmp_path / "model")

    def replace(kill):
        Path.rename = lambda source, target: (os.replace(source, target), kill())  # noqa: PTH105
        with replacing_model(model):
            pass

    killed_in(replace)
    with pytest.raises(KeyboardInterrupt), replacing_model(model):
        raise KeyboardInterrupt
    assert treeway.load(model)
    assert list(tmp_path.iterdir()) == [model]


@pytest.mark.parametrize("replacing", [replacing_file, replacing_model])
def test_a_full_disk_is_named(tmp_path, replacing):
    with (
        pytest.raises(TreewayError, match=r"out cannot be written: No space.*make room"),
        replacing(tmp_path / "out"),
    ):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
    assert not list(tmp_path.iterdir())


def test_an_output_may_have_the_longest_name(tmp_path):
    with replacing_file(tmp_path / ("é" * 127)) as file:
        file.write("thé")
    assert len(list(tmp_path.iterdir())) == 1

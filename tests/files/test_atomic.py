import bz2
import gzip
import lzma
import os
import time

import pytest

from treeway import TreewayError
from treeway.files.atomic import replacing_file


def write(path, text="thé\n"):
    with replacing_file(path) as file:
        file.write(text)
    return path


@pytest.mark.parametrize(
    ("suffix", "unpack"),
    [("", bytes), (".gz", gzip.decompress), (".bz2", bz2.decompress), (".xz", lzma.decompress)],
)
def test_the_bytes_depend_only_on_the_text(tmp_path, monkeypatch, suffix, unpack):
    first = write(tmp_path / f"first{suffix}").read_bytes()
    monkeypatch.setattr(time, "time", lambda: 12345.0)
    assert write(tmp_path / f"second{suffix}").read_bytes() == first
    assert unpack(first) == "thé\n".encode()


def test_an_interruption_keeps_the_old_file_and_leaves_nothing_else(tmp_path):
    path = write(tmp_path / "out", "old")
    with pytest.raises(KeyboardInterrupt), replacing_file(path) as file:
        file.write("new")
        raise KeyboardInterrupt
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]


def test_permissions_are_those_of_an_ordinary_write(tmp_path):
    (tmp_path / "ordinary").write_text("")
    path = write(tmp_path / "out")
    assert path.stat().st_mode == (tmp_path / "ordinary").stat().st_mode
    path.chmod(0o640)
    assert write(path).stat().st_mode & 0o777 == 0o640


def test_a_symbolic_link_is_written_through(tmp_path):
    (tmp_path / "link").symlink_to(write(tmp_path / "real", "old"))
    assert write(tmp_path / "link", "new").is_symlink()
    assert (tmp_path / "real").read_text() == "new"


def test_a_pipe_is_written_and_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with os.fdopen(os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)) as reader:
        assert write(tmp_path / "pipe", "tea").is_fifo()
        assert reader.read() == "tea"


def test_a_file_that_the_shell_opened_is_added_to(tmp_path):
    with write(tmp_path / "log", "old ").open("a") as log:
        write(f"/dev/fd/{log.fileno()}", "new")
    assert (tmp_path / "log").read_text() == "old new"


def test_a_dash_is_standard_output(capsys):
    write("-")
    assert capsys.readouterr().out == "thé\n"


def test_impossible_places_are_explained(tmp_path):
    with pytest.raises(TreewayError, match="is a folder"):
        write(tmp_path)
    with pytest.raises(TreewayError, match="out cannot be written: make its folder"):
        write(tmp_path / "absent" / "out")

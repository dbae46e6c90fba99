import mmap
import os
import sys

import pytest

import treeway
from treeway import TreewayError
from treeway.model.manifest import checksums
from treeway.parallel import budget
from treeway.parallel.workers import parallel_map, parts_for

MB = 2**20


@pytest.fixture
def holding(monkeypatch):
    def holding(megabytes):
        monkeypatch.setattr(budget, "resident_memory", lambda: (megabytes * MB, 0))

    return holding


@pytest.mark.parametrize(("text", "size"), [("2G", 2048), ("1.5 GB", 1536), ("300MiB", 300)])
def test_sizes(text, size):
    assert budget.parse_size(text) == size * MB


@pytest.mark.parametrize("text", ["", "2", "lots", "-1G", "1M", "nanG", "9" * 400 + "G"])
def test_a_bad_size_is_refused(text):
    with pytest.raises(TreewayError, match=r"--memory (takes a size|must be at least)"):
        budget.parse_size(text)


def test_less_free_memory_means_more_parts_and_fewer_jobs(holding):
    with treeway.using(memory="1G"):
        holding(24)
        assert parts_for(10_000 * MB, 1) == 20
        assert len(set(parallel_map(lambda _: os.getpid(), range(3), 3))) == 3
        holding(824)
        assert parts_for(10_000 * MB, 1) == 100
        assert set(parallel_map(lambda _: os.getpid(), range(3), 3)) == {os.getpid()}


def test_a_run_that_overspends_says_so(monkeypatch, caplog):
    with treeway.using(memory="100G"):
        pass
    assert not caplog.messages
    with treeway.using(memory="100G"):
        monkeypatch.setattr(budget, "peak_memory", lambda: 200 * 2**30)
    assert "over the budget of 102,400 MB" in caplog.text


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_mapped_pages_are_given_back_and_can_be_read_again(tmp_path, monkeypatch):
    (tmp_path / "file").write_bytes(b"x" * 32 * MB)
    with (tmp_path / "file").open("rb") as file:
        mapped = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    budget.may_drop(mapped)
    monkeypatch.setattr(budget, "_JOB", 0)
    assert mapped.find(b"y") == -1
    before = budget.resident_memory()[1]
    with budget.memory_budget(MB):
        budget.drop_pages()
    assert budget.resident_memory()[1] < before - 16 * MB
    assert mapped[-1:] == b"x"


def test_the_model_depends_on_neither_the_budget_nor_the_jobs(demo_corpus, tmp_path, monkeypatch):
    def trained(name, jobs):
        kinds = {"system": "path", "extractor": ["path", "phrase"]}
        treeway.train(demo_corpus, output=tmp_path / name, jobs=jobs, **kinds)
        return checksums(tmp_path / name)

    roomy = trained("roomy", 2)
    monkeypatch.setattr(budget, "_SMALLEST_PART", 100_000)
    with budget.memory_budget(1):
        assert parts_for(MB, 1) == 11
        assert trained("tight", 1) == roomy

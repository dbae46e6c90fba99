"""A corpus on disk is the corpus in memory. The limits are lowered, so that small ones go there."""

import os
import pickle
import subprocess
import sys
import tempfile

import numpy as np
import pytest

import treeway
from treeway import Corpus, Links, TreewayError
from treeway.corpus.projection import lift
from treeway.corpus.shards import map_shards
from treeway.formats.lexical_tables import lexical_table
from treeway.model.manifest import checksums
from treeway.parallel import mapped

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limits and /proc")


@pytest.fixture
def to_disk(monkeypatch, tmp_path):
    def to_disk():
        (tmp_path / "temporary").mkdir()
        monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temporary"))
        monkeypatch.setattr(mapped, "LARGE", 600)
        monkeypatch.setattr(mapped, "AT_ONCE", 97)
        monkeypatch.setattr(mapped, "_ITEMS_AT_ONCE", 7)
        return tmp_path / "temporary"

    return to_disk


def test_a_small_corpus_stays_in_memory(demo_corpus, demo_links):
    assert not mapped.is_mapped(demo_corpus.source.ids)
    assert not mapped.is_mapped(demo_links.source)


def test_a_corpus_and_its_links_behave_the_same_on_disk(demo_corpus, demo_links, to_disk):
    pairs, lists = list(treeway.with_phrases(demo_corpus.source)), list(demo_links)
    table = list(lexical_table(demo_corpus, demo_links))
    pairs = list(zip(pairs, demo_corpus.target, strict=True))
    folder = to_disk()
    corpus, links = Corpus.from_pairs(pairs), Links.from_lists(lists)
    source = corpus.source
    for array in (source.ids, source.offsets, source.trees.tags, source.phrases.labels.values):
        assert mapped.is_mapped(array)
        assert array.flags.writeable
    assert mapped.is_mapped(links.target)
    assert not list(folder.iterdir())

    assert (list(corpus), list(links)) == (pairs, lists)
    assert list(pickle.loads(pickle.dumps(corpus))) == pairs
    assert list(Links.concatenate([links, links[:3]])) == lists + lists[:3]
    assert list(lexical_table(corpus, links)) == table
    for numbers in ([], [5], np.random.default_rng(0).integers(len(pairs), size=400)):
        numbers = np.array(numbers, int)
        assert list(corpus.take(numbers)) == [pairs[number] for number in numbers]
        assert list(links.take(numbers)) == [lists[number] for number in numbers]
    assert links.first_out_of_range(corpus) is None
    lists[250] = [(0, 999)]
    assert Links.from_lists(lists).first_out_of_range(corpus) == (250, (0, 999))


def test_crossing_arcs_are_lifted_on_disk_too(to_disk):
    sentences = [treeway.Sentence(tuple("abcd"), (2, -1, 1, 1))] * 100
    to_disk()
    lifted = lift(treeway.Text.from_sentences(sentences)).trees.heads
    assert mapped.is_mapped(lifted)
    assert lifted.tolist() == [1, -1, 1, 1] * 100


@pytest.mark.parametrize(
    ("line", "columns"), [("a{0} b ||| c{0}", None), ('{0},"a{0}\nb",c{0}', (2, 3))]
)
def test_the_lines_of_a_file_of_pairs_wait_on_disk(line, columns, tmp_path, to_disk):
    (tmp_path / "pairs").write_text("".join(line.format(n) + "\n" for n in range(300)))
    to_disk()
    corpus = treeway.read_corpus(tmp_path / "pairs", columns=columns)
    found = [(source.words, target.words) for source, target in corpus]
    assert found == [((f"a{n}", "b"), (f"c{n}",)) for n in range(300)]


def test_the_model_is_the_same_from_a_corpus_on_disk(demo_corpus, tmp_path, to_disk):
    pairs = [*demo_corpus.take(np.arange(120)), (treeway.Sentence(()), demo_corpus.target[0])]

    def trained(name, jobs):
        corpus = Corpus.from_pairs(pairs)
        assert mapped.is_mapped(corpus.source.ids) == (name == "disk")
        treeway.train(corpus, output=tmp_path / name, without="network", jobs=jobs)
        return checksums(tmp_path / name)

    in_memory = trained("memory", 1)
    to_disk()
    assert trained("disk", 2) == in_memory


def test_a_shard_has_its_pairs_and_the_whole_vocabulary(demo_corpus, demo_links):
    def work(shard, links, nothing):
        assert shard.target.vocabulary is vocabulary
        assert nothing is None
        return list(zip(shard, links, strict=True))

    vocabulary = demo_corpus.target.vocabulary
    parts = map_shards(work, demo_corpus, demo_corpus.shards(500), 2, [demo_links, None])
    assert [each for part in parts for each in part] == list(
        zip(demo_corpus, demo_links, strict=True)
    )


def test_a_missing_temporary_folder_is_named(to_disk):
    to_disk().rmdir()
    with pytest.raises(TreewayError, match=r"waits in .*temporary, which cannot be written"):
        Links.from_lists([[(0, 0)]] * 1000)


LIMITED = """
import resource, sys
from pathlib import Path
from treeway.parallel import mapped
"""


def python(code, folder):
    environment = os.environ | {"TMPDIR": str(folder), "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-c", LIMITED + code]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


@linux_only
def test_a_disk_that_fills_gets_one_message_and_keeps_no_file(tmp_path):
    (tmp_path / "text").write_text("a b c d e\n" * 5000)
    code = """
from treeway.cli.main import main
mapped.LARGE = 1000
resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000))
sys.argv[1:] = "align text text -o links -q".split()
main()
"""
    done = python(code, tmp_path)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert f"waits in {tmp_path}" in done.stderr
    assert "make room, or name another folder in TMPDIR" in done.stderr
    assert [file.name for file in tmp_path.iterdir()] == ["text"]


@linux_only
def test_links_larger_than_the_memory_allowed_are_made_and_copied(tmp_path):
    code = """
import re, numpy as np
from treeway import Links
def status(name):
    return int(re.search(name + r":\\s*(\\d+)", Path("/proc/self/status").read_text())[1]) * 1024
part = Links.from_lists([[(i, i) for i in range(100)]] * 1000)
resource.setrlimit(resource.RLIMIT_DATA, (status("VmData") + 40 * 2**20,) * 2)
before = status("VmHWM")
links = Links.concatenate(part for _ in range(100)).take(np.arange(1, 100_000))
assert links[-1] == part[0]
print(links.source.nbytes + links.target.nbytes, status("VmHWM") - before)
"""
    done = python(code, tmp_path)
    assert done.stderr == ""
    size, growth = map(int, done.stdout.split())
    assert growth < 40 * 2**20 < size

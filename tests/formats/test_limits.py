import bz2
import gzip
import lzma
import os
import sys
import zipfile

import pytest

from treeway import TreewayError
from treeway.files import streams
from treeway.files.lines import MAX_LINE_CHARACTERS, MAX_OPENING_LINES, MAX_TREE_LINES, read_lines
from treeway.formats.sentences import read_sentences, read_text
from treeway.formats.trained_aligner import read_trained_aligner

WORD_LINE = "1\ttea\ttea\tNOUN\tNN\t_\t0\troot\t_\t_\n"
TREE = "(NP (DT the) (NN dog))\n"


@pytest.fixture
def file(tmp_path):
    def file(content):
        (tmp_path / "input").write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / "input"

    return file


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress])
def test_a_file_that_unpacks_to_too_much_is_refused_before_its_lines_are_read(
    file, monkeypatch, pack
):
    path = file(pack(b"a\n" * 50_000) * 20)
    assert sum(map(len, streams.read_chunks(path))) == 2_000_000
    monkeypatch.setattr(streams, "FREE_BYTES", 500_000)
    read = 0
    with pytest.raises(TreewayError, match="input unpacks to over 200 times its size"):
        for chunk in streams.read_chunks(path):
            read += len(chunk)
    assert read <= streams.MAX_GROWTH * path.stat().st_size


def test_ordinary_text_may_unpack_to_any_size(file, monkeypatch, demo_data):
    monkeypatch.setattr(streams, "FREE_BYTES", 0)
    content = (demo_data / "train.en.conllu").read_bytes()
    assert b"".join(streams.read_chunks(file(gzip.compress(content) * 20))) == content * 20


def test_a_saved_aligner_that_unpacks_to_too_much_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "saved", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("manifest.json", "{}")
        archive.getinfo("manifest.json").file_size = 10**9
    with pytest.raises(TreewayError, match="damaged") as refusal:
        read_trained_aligner(tmp_path / "saved")
    assert "unpacks" in str(refusal.value.__cause__)


@pytest.mark.parametrize(("start", "line"), [(WORD_LINE, WORD_LINE), ("(S\n", " (N a)\n")])
def test_a_tree_without_an_end_is_refused_before_the_end_of_the_file(file, start, line):
    with pytest.raises(TreewayError, match="line 1: the tree runs over 100,000 lines"):
        read_text(file(start + line * 2 * MAX_TREE_LINES + "\0"))


def test_a_file_of_empty_lines_is_not_read_to_its_end_first(file):
    assert next(read_sentences(file("\n" * MAX_OPENING_LINES + "\0"))).words == ()


def test_deep_brackets_before_plain_words_are_judged_at_once(file):
    assert len(read_text(file("( " * 500 + "two words"))[0]) == 502


@pytest.mark.parametrize("start", ["", '<?xml version="1.0"?>', '<?xml version="1.0"?>\n'])
def test_xml_may_be_one_long_line(file, start):
    sentence = '<s id="s"><t id="t" word="a>b" lemma="{}"/></s>'.format("x" * 9_000)
    assert len(sentence) * 250 > 2 * MAX_LINE_CHARACTERS
    content = f"{start}<corpus>{sentence * 250}</corpus>\n"
    assert [s.words for s in read_sentences(file(content))] == [("a>b",)] * 250
    with pytest.raises(TreewayError, match=f"line {content.count(chr(10)) + 1}: .*broken"):
        read_text(file(content + "<more>"))


def test_one_tag_is_still_held_to_the_limit(file):
    with pytest.raises(TreewayError, match="line 1: the line has over"):
        list(read_lines(file(f'<corpus><s id="{"x" * 2 * MAX_LINE_CHARACTERS}">')))


def test_on_a_pipe_an_empty_line_among_trees_is_answered_at_once(monkeypatch):
    reading, writing = os.pipe()
    os.set_blocking(reading, False)  # A read too many then ends the input instead of hanging.
    with os.fdopen(reading) as pipe, os.fdopen(writing, "wb", buffering=0) as writer:
        monkeypatch.setattr(sys, "stdin", pipe)
        sentences = read_sentences("-")
        for line, length in [(TREE, 2), ("\n", 0), (TREE, 2)]:
            writer.write(line.encode())
            assert len(next(sentences)) == length
        writer.write(b"(NP\n (NN dog))\n")
        with pytest.raises(TreewayError, match=r"line 4: .*put each tree on one line"):
            next(sentences)

import bz2
import codecs
import gzip
import lzma
import os
import sys
import unicodedata
from types import SimpleNamespace

import pytest

from treeway import TreewayError
from treeway.files.lines import MAX_LINE_CHARACTERS, read_lines

TEXT = "un café\n\nma sœur\n"
LINES = [(1, "un café"), (2, ""), (3, "ma sœur")]
CLEAN = TEXT.encode()
SPELLINGS = {
    "clean": CLEAN,
    "no final newline": CLEAN[:-1],
    "crlf": CLEAN.replace(b"\n", b"\r\n"),
    "doubled cr": CLEAN.replace(b"\n", b"\r\r\n"),
    "cr": CLEAN.replace(b"\n", b"\r"),
    "bom": codecs.BOM_UTF8 + CLEAN,
    "bom after cat": TEXT.replace("ma", "\ufeffma").encode(),
    "decomposed": unicodedata.normalize("NFD", TEXT).encode(),
    **{
        name: f"\ufeff{TEXT}".encode(name)
        for name in ("utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")
    },
    "gzip": gzip.compress(CLEAN),
    "two gzip members": gzip.compress(CLEAN[:7]) + gzip.compress(CLEAN[7:]),
    "bzip2": bz2.compress(CLEAN),
    "xz": lzma.compress(CLEAN),
    "gzipped utf-16": gzip.compress(TEXT.encode("utf-16")),
}


@pytest.fixture
def read(tmp_path):
    def read(content, encoding=None):
        (tmp_path / "input").write_bytes(content)
        return list(read_lines(tmp_path / "input", encoding))

    return read


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_reads_as_the_clean_file(read, spelling):
    assert read(SPELLINGS[spelling]) == LINES


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_standard_input_may_arrive_a_byte_at_a_time(monkeypatch, spelling):
    pieces = (bytes([byte]) for byte in SPELLINGS[spelling])
    trickle = SimpleNamespace(read1=lambda size: next(pieces, b""))
    monkeypatch.setattr(sys, "stdin", SimpleNamespace(buffer=trickle))
    assert list(read_lines("-")) == LINES


def test_a_line_comes_before_the_pipe_is_closed(monkeypatch):
    reading, writing = os.pipe()
    os.set_blocking(reading, False)  # A read too many then ends the input instead of hanging.
    with os.fdopen(reading) as pipe, os.fdopen(writing, "wb", buffering=0) as writer:
        monkeypatch.setattr(sys, "stdin", pipe)
        lines = read_lines("-")
        for number, word in enumerate(["B", "b", "c"], 1):
            writer.write(f"{word}\n".encode())
            assert next(lines) == (number, word)


@pytest.mark.parametrize(
    "content", [b"", codecs.BOM_UTF8, gzip.compress(b"", mtime=0), bz2.compress(b"")]
)
def test_an_empty_file_has_no_lines(read, content):
    assert read(content) == []


@pytest.mark.parametrize("inside", ["\r", "\x85", "\u2028", "\f", "\v"])
def test_only_a_line_feed_ends_a_line(read, inside):
    assert read(f"a{inside}b\nc{inside}d".encode()) == [(1, f"a{inside}b"), (2, f"c{inside}d")]


def test_text_may_start_like_an_archive(read):
    assert read(b"BZh9 is a word\n") == [(1, "BZh9 is a word")]


@pytest.mark.parametrize("encoding", ["windows-1252", "utf-16-le", "gb18030"])
def test_a_named_encoding_is_used(read, encoding):
    assert read(TEXT.encode(encoding), encoding) == LINES


def test_a_named_encoding_does_not_garble_files_that_are_unicode(read, caplog):
    assert read(TEXT.encode("utf-16"), "latin-1") == LINES
    assert read(CLEAN, "latin-1") == LINES
    assert len(caplog.messages) == 1
    assert "is valid UTF-8" in caplog.text


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"ok\n" * 50_000 + b"caf\xe9 noir\n", "input, line 50001: .*0xE9.*--encoding"),
        (b"ok\ncaf\xc3", "input, line 2: .*--encoding"),
        (TEXT.encode("utf-16-le"), "input, line 1: .*--encoding utf-16-le"),
        (b"ok\n\x00\x01\x02", "input, line 2: .*not a text file"),
        (gzip.compress(CLEAN)[:-6], "input .* cut short"),
        (bz2.compress(CLEAN)[:-6], "input .* cut short"),
        (lzma.compress(CLEAN)[:-6], "input .* cut short"),
        (gzip.compress(CLEAN)[:10] + b"\xff" * 30, "input .* damaged"),
        (b"PK\x03\x04rest", "input is a zip archive"),
        (b"ok\n" + b"a" * (MAX_LINE_CHARACTERS + 1) + b"\n", "input, line 2: .*1,000,000"),
        (b"a" * (MAX_LINE_CHARACTERS + 1), "input, line 1: .*1,000,000"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_content_is_explained(read, content, message):
    with pytest.raises(TreewayError, match=message):
        read(content)


def test_the_limit_is_on_lines_not_on_files(read):
    longest = b"a" * MAX_LINE_CHARACTERS
    assert [len(line) for _, line in read(longest + b"\nb\n")] == [MAX_LINE_CHARACTERS, 1]
    assert read((b"a" * 999 + b"\r") * 2000) == list(enumerate(["a" * 999] * 2000, 1))


@pytest.mark.parametrize("encoding", ["klingon", "base64", "idna"])
def test_an_unknown_encoding_is_refused(read, encoding):
    with pytest.raises(TreewayError, match=f"--encoding {encoding}"):
        read(CLEAN, encoding)


def test_missing_files_and_folders_are_named(tmp_path):
    with pytest.raises(TreewayError, match="absent does not exist"):
        list(read_lines(tmp_path / "absent"))
    with pytest.raises(TreewayError, match="is a folder"):
        list(read_lines(tmp_path))

"""The one place where bytes become lines of text."""

import codecs
import re
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import chain

from treeway.errors import TreewayError
from treeway.files.streams import FilePath, name_of, read_chunks, start_of
from treeway.progress import notice

Line = tuple[int, str]
"""A line's number, counted from 1, and its text without the line end."""

MAX_LINE_CHARACTERS = 1_000_000
MAX_TREE_LINES = 100_000
MAX_OPENING_LINES = 10_000
"""After so many blank lines and comments, a file's format is judged by them alone."""

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_XML_DECLARATION = re.compile(rb"""\s*<\?xml[^>]*\sencoding\s*=\s*["']([\w.-]+)""")
_PO_CHARSET = re.compile(
    rb"""(?:\s|\#.*)*+ msgid \s*"" \s* msgstr (?: \s*+ "(?:[^"\\]|\\.)*+" )*?
    \s*+ "(?:[^"\\]|\\.)*? charset=([\w.-]+)""",
    re.VERBOSE,
)
_XML_START = re.compile(r"\s*<(\?xml\s|(corpus|subcorpus|treealign)[\s>])")


def read_lines(
    path: FilePath, encoding: str | None = None, *, compose: bool = True
) -> Iterator[Line]:
    """Each line of a file, or of standard input for `-`, as soon as it is complete.

    The file may be compressed. `encoding` is for files that are not UTF-8 and have no byte-order
    mark. Lines come without byte-order marks and, with `compose`, in composed form (NFC). Only LF
    or CRLF ends a line, unless the file has no LF at all: then CR does. An overlong line of XML
    comes in pieces that have the same number.
    """
    return chain.from_iterable(_batches(path, encoding, composed if compose else str))


def composed(text: str) -> str:
    return unicodedata.normalize("NFC", text)


def verbatim_text(chunks: Iterator[bytes], encoding: str | None, name: str) -> Iterator[str]:
    """The text of each chunk, with its line ends, accents and byte-order marks as they are."""
    number = 1
    try:
        for text in _decoded(chunks, encoding, name):
            yield text
            number += text.count("\n")
    except _NotText as problem:
        raise line_error(name, number, str(problem)) from None


def encoding_of(start: bytes, given: str | None) -> str:
    """A byte-order mark decides, or else the user, or else what the file declares."""
    encoding = _canonical(given or _declared(start) or "utf-8")
    return next((it for mark, it in _BYTE_ORDER_MARKS.items() if start.startswith(mark)), encoding)


def opening_of(lines: Iterator[Line]) -> tuple[list[str], Iterator[Line]]:
    """The text up to the first line that is neither blank nor a comment, and all lines again."""
    opening = []
    for number, line in lines:
        opening.append((number, line))
        if (line.strip() and not line.startswith("#")) or number >= MAX_OPENING_LINES:
            break
    return [line for _, line in opening], chain(opening, lines)


def line_error(name: str, number: int, problem: str) -> TreewayError:
    """The error for a problem at one line of the input called `name`."""
    return TreewayError(f"{name}, line {number}: {problem}")


def overlong_tree(name: str, number: int, mend: str) -> TreewayError:
    return line_error(name, number, f"the tree runs over {MAX_TREE_LINES:,} lines; {mend}")


class _NotText(Exception):
    """Raised by the decoder, which knows the problem but not the line."""


def _batches(
    path: FilePath, encoding: str | None, tidy: Callable[[str], str]
) -> Iterator[Iterator[Line]]:
    """The lines of each chunk together, so that no Python code runs once a line."""
    name = name_of(path)
    number, unfinished, line_end, xml = 1, "", "\n", False
    try:
        for text in _decoded(read_chunks(path), encoding, name):
            text = unfinished + text.replace("\ufeff", "")
            xml = xml or (number == 1 and _XML_START.match(text) is not None)
            if len(text) > MAX_LINE_CHARACTERS:
                if number == 1 and "\n" not in text and not xml:
                    line_end = "\r"
                line = text.partition(line_end)[0]
                if xml and len(line) > MAX_LINE_CHARACTERS and (tag := line.rfind("<")) > 0:
                    yield iter([(number, tidy(line[:tag]))])
                    line, text = line[tag:], text[tag:]
                if len(line) > MAX_LINE_CHARACTERS:
                    raise _NotText(
                        f"the line has over {MAX_LINE_CHARACTERS:,} characters; "
                        "put each sentence on a line of its own"
                    )
            finished, found, unfinished = text.rpartition(line_end)
            if found:
                lines = _split(tidy(finished), line_end)
                yield enumerate(lines, number)
                number += len(lines)
    except _NotText as problem:
        raise line_error(name, number, str(problem)) from None
    if unfinished:
        yield enumerate(
            _split(tidy(unfinished.removesuffix("\r")), "\r" if number == 1 else "\n"), number
        )


def _split(text: str, line_end: str) -> list[str]:
    if "\r" not in text:
        return text.split("\n")
    if line_end == "\r":
        return text.replace("\n", "").split("\r")
    return [line.rstrip("\r") for line in text.split("\n")]


def _decoded(chunks: Iterator[bytes], encoding: str | None, name: str) -> Iterator[str]:
    """The text of each chunk. All that stands before a fault is yielded before it is raised."""
    start = start_of(chunks, list(_BYTE_ORDER_MARKS))
    encoding = encoding_of(start, encoding)
    decoder = codecs.getincrementaldecoder(encoding)()
    # One --encoding serves all of a command's files, and often only one of them needs it.
    may_be_utf8 = not encoding.startswith("utf")
    for chunk in chain([start], chunks, [b""]):
        if may_be_utf8 and not chunk.isascii():
            may_be_utf8 = False
            if _is_utf8(chunk):
                notice(f"{name} is valid UTF-8, and is read as that instead of {encoding}")
                encoding, decoder = "utf-8", codecs.getincrementaldecoder("utf-8")()
        problem = None
        try:
            text = decoder.decode(chunk, final=not chunk)
        except UnicodeDecodeError as error:
            text = error.object[: error.start].decode(encoding, "replace")
            problem = (
                f"the byte 0x{error.object[error.start]:02X} is not valid {encoding.upper()}; "
                "if this is text, name its encoding, as in --encoding windows-1252"
            )
        except UnicodeError:
            text, problem = "", f"this is not {encoding.upper()}; name another --encoding"
        if "\0" in text:
            text = text.partition("\0")[0]
            problem = (
                "there is a NUL byte, so this is not a text file; "
                "if it is UTF-16, give --encoding utf-16-le or utf-16-be"
            )
        yield text
        if problem:
            raise _NotText(problem)


def _declared(start: bytes) -> str | None:
    """The code page that an XML or PO file names, if it is one in which the name could be read."""
    if start.startswith((b"<\0?\0", b"\0<\0?")):
        return "utf-16-le" if start[0] else "utf-16-be"
    if declaration := _XML_DECLARATION.match(start) or _PO_CHARSET.match(start):
        with suppress(LookupError, ValueError):
            if b"<?xml".decode(declared := declaration[1].decode(), "replace") == "<?xml":
                return declared
    return None


def _canonical(encoding: str) -> str:
    try:
        "a".encode(encoding, "replace")  # Unlike a look-up, this refuses base64 and idna.
    except (LookupError, ValueError):
        raise TreewayError(
            f"--encoding {encoding} names no text encoding; try utf-16, latin-1 or windows-1252"
        ) from None
    return codecs.lookup(encoding).name.removesuffix("-sig")


def _is_utf8(chunk: bytes) -> bool:
    """Whether the chunk holds a character of several bytes, and nothing that UTF-8 forbids."""
    try:
        return not codecs.getincrementaldecoder("utf-8")().decode(chunk).isascii()
    except UnicodeDecodeError:
        return False

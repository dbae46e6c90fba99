"""Memories and catalogues in any of the formats, known by content: their entries and gaps."""

import re
from collections.abc import Iterator

from treeway.errors import TreewayError
from treeway.files.lines import encoding_of, verbatim_text
from treeway.files.streams import FilePath, is_pipe, is_standard_stream, name_of, read_chunks
from treeway.formats.localisation.entries import Entry, Languages, Translate
from treeway.formats.localisation.po import declaring_utf8, fill_po, parse_po
from treeway.formats.localisation.tmx import parse_tmx
from treeway.formats.localisation.xliff import fill_xliff, parse_xliff
from treeway.progress import notice, report

_PO = re.compile(r'(?:[\s\ufeff]|#.*)*+(?:msgid|msgctxt|domain\s*".*"\s*msgid)\s*"')
_XML = re.compile(
    r"(?:[\s\ufeff]|(?><\?.*?\?>)|(?><!--.*?-->))*+<(?:!DOCTYPE\s+)?(?:[\w.-]+:)?(tmx|xliff)[\s>/\[]",
    re.DOTALL,
)
_PARSERS = {"TMX": parse_tmx, "XLIFF": parse_xliff, "PO": parse_po}
_START_BYTES = 100_000
"""So much of a file decides its format."""


def format_of_text(opening: str) -> str | None:
    if root := _XML.match(opening):
        return root[1].upper()
    return "PO" if _PO.match(opening) else None


def format_of(path: FilePath, encoding: str | None = None) -> str | None:
    """TMX, XLIFF, PO or None. A pipe is not looked at, since that would use it up."""
    if is_standard_stream(path) or is_pipe(path):
        return None
    start = _start(path)
    return format_of_text(start.decode(encoding_of(start, encoding), "replace"))


def read_entries(path: FilePath, encoding: str | None = None) -> Iterator[Entry]:
    name = name_of(path)
    if not (kind := format_of(path, encoding)):
        raise TreewayError(
            f"{name} is not a TMX, XLIFF or PO file; give any number of those, or else one file "
            "of sentences for each side"
        )
    encoding = encoding_of(_start(path), encoding)
    return _PARSERS[kind](verbatim_text(read_chunks(path), encoding, name), name)


def filled_catalogue(
    path: FilePath, languages: Languages, translate: Translate, encoding: str | None = None
) -> bytes:
    """The file with its empty entries translated, in its own encoding if that can hold them."""
    name, kind = name_of(path), format_of(path, encoding)
    if kind not in ("PO", "XLIFF"):
        what = "a TMX memory, which is for training" if kind else "not a catalogue"
        raise TreewayError(f"{name} is {what}; give a PO, POT or XLIFF file")
    data = b"".join(read_chunks(path))
    declared, encoding = encoding_of(data, None), encoding_of(data, encoding)
    text = "".join(verbatim_text(iter([data]), encoding, name))
    if not text.isascii() and text.encode(errors="replace") == data:
        encoding = "utf-8"  # It was read as that, whatever it declares.
    fill = fill_po if kind == "PO" else fill_xliff
    text, filled, empty = fill(text, name, languages, translate)
    report(f"{name}: filled {filled:,} of {empty:,} empty entries")
    if kind == "XLIFF":
        return text.encode(encoding, "xmlcharrefreplace")
    if declared != "utf-8":
        try:
            return text.encode(encoding)
        except UnicodeEncodeError:
            notice(f"the translations do not fit into {encoding}, so the catalogue becomes UTF-8")
            text = declaring_utf8(text, name)
    return text.encode(errors="replace")


def _start(path: FilePath) -> bytes:
    start = b""
    for chunk in read_chunks(path):
        if len(start := start + chunk) >= _START_BYTES:
            break
    return start

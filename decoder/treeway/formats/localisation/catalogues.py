"""Memories and catalogues in any of the formats, known by content: their pairs, and their gaps."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import product

from treeway.errors import TreewayError
from treeway.files.lines import encoding_of, verbatim_text
from treeway.files.streams import FilePath, is_pipe, is_standard_stream, name_of, read_chunks
from treeway.formats.localisation.entries import (
    UNNAMED_SOURCE,
    UNNAMED_TARGET,
    Entry,
    Languages,
    Status,
    Translate,
    normal_tag,
    primary_language,
)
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
_UNNAMED = (UNNAMED_SOURCE, UNNAMED_TARGET)
_SHOWN_LANGUAGES = 50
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


def read_pairs(
    path: FilePath, languages: Languages | None, encoding: str | None = None
) -> tuple[list[tuple[str, str]], Counter[Status]]:
    """The translated pairs, and the count of each kind of entry.

    Which of the file's languages are meant is known only at its end. So the pairs of all that
    might be meant are kept until then, and nothing else of the file.
    """
    wanted = {*map(primary_language, languages or ()), *_UNNAMED}
    spellings: dict[str, str] = {}
    pairs: defaultdict[tuple[str, str], list[tuple[str, str]]] = defaultdict(list)
    statuses: Counter[Status] = Counter()
    translated: Counter[tuple[tuple[str, str], Status]] = Counter()
    for status, texts in read_entries(path, encoding):
        statuses[status] += 1
        sides = {}
        for language, forms in texts.items():
            spellings.setdefault(tag := normal_tag(language), language)
            if status is Status.TRANSLATED and tag.partition("-")[0] in wanted:
                sides.setdefault(tag, forms)
        for tags in _directions(sides, languages):
            found = list(zip(sides[tags[0]], sides[tags[1]], strict=True))
            whole = all(source.strip() and target.strip() for source, target in found)
            translated[tags, Status.TRANSLATED if whole else Status.UNTRANSLATED] += 1
            pairs[tags] += found if whole else []
    if not statuses:
        return [], statuses
    tags = _chosen(spellings, languages, name_of(path))
    statuses[Status.FOREIGN] = statuses.pop(Status.TRANSLATED, 0)
    for status in (Status.TRANSLATED, Status.UNTRANSLATED):
        statuses[status] += translated[tags, status]
        statuses[Status.FOREIGN] -= translated[tags, status]
    return pairs[tags], +statuses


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


def _directions(tags: Iterable[str], languages: Languages | None) -> Iterator[tuple[str, str]]:
    """The sources and targets among an entry's languages that the user might mean."""
    sides = [
        [tag for tag in tags if tag in _UNNAMED or _may_mean(normal_tag(language), tag)]
        for language in languages or ("", "")
    ]
    return ((source, target) for source, target in product(*sides) if source != target)


def _may_mean(wanted: str, tag: str) -> bool:
    """`en` may mean `en-us`, and `en-us` may mean `en` but never `en-gb`."""
    return f"{tag}-".startswith(f"{wanted}-") or wanted.startswith(f"{tag}-")


def _chosen(spellings: dict[str, str], languages: Languages | None, name: str) -> tuple[str, str]:
    named = [spelling[:40] for tag, spelling in sorted(spellings.items()) if tag not in _UNNAMED]
    listed = ", ".join(named[:_SHOWN_LANGUAGES]) + ", ..." * (len(named) > _SHOWN_LANGUAGES)
    has = f"its languages are {' '.join(listed.split())}" if named else "it names no language"
    if languages is None:
        raise TreewayError(f"{name} needs --raw SOURCE_LANG TARGET_LANG; {has}")
    wanted = list(map(normal_tag, languages))
    chosen: list[str] = []
    for side, own in enumerate(wanted):
        found = [tag for tag in spellings if _may_mean(own, tag) and tag != wanted[1 - side]]
        found = [own] if own in found else found
        if len(found) > 1:
            raise TreewayError(
                f"{languages[side]!r} is ambiguous in {name}: {has}; give --raw one of them in full"
            )
        chosen.append(found[0] if found else "")
    for side, own in enumerate(chosen):
        unnamed = (_UNNAMED[side], _UNNAMED[1 - side])
        free = (tag for tag in unnamed if tag in spellings and tag not in chosen)
        chosen[side] = own or next(free, "")
    if not all(chosen) or chosen[0] == chosen[1]:
        lacking = [it for it, tag in zip(languages, chosen, strict=True) if tag not in spellings]
        raise TreewayError(f"{name} has no text in {(lacking or languages)[-1]!r}; {has}")
    if chosen[1] == UNNAMED_SOURCE:
        notice(f"{name} is read backwards: its sources are taken to be in {languages.target!r}")
    return chosen[0], chosen[1]

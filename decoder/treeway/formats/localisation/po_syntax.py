"""The syntax of gettext's PO files: entries with the places of their parts, and C strings."""

import re
import textwrap
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from treeway.files.lines import MAX_LINE_CHARACTERS, line_error

_TOKEN = re.compile(
    r"""[\s\ufeff]*+ (?: (?P<comment> \#[^\r\n]* ) | (?P<string> "(?:[^"\\]|\\.)*+" )
    | (?P<keyword> msgctxt | msgid_plural | msgid | msgstr (?:\s*\[\s*\d{1,9}\s*\])? | domain )
    | (?P<other> . ) )""",
    re.VERBOSE,
)
_KEYWORDS = re.compile(r"(msgctxt )?msgid (msgstr|msgid_plural( msgstr\[\d+\])+)")
_OBSOLETE = re.compile(r'#~\s*msgid\s*"')
_ESCAPE = re.compile(r"((?:\\[0-3]?[0-7]{1,2}|\\x[0-9a-fA-F]{1,2})+)|\\(.)")
_LETTERS = dict(zip('abfnrtv"\\', '\a\b\f\n\r\t\v"\\', strict=True))
_ESCAPED = str.maketrans(
    {chr(code): f"\\{code:03o}" for code in range(32)} | {c: f"\\{e}" for e, c in _LETTERS.items()}
)
_WIDTH = 79


class Token(NamedTuple):
    start: int
    end: int
    """Both count the file's characters."""
    text: str


@dataclass
class PoEntry:
    line: int = 0
    comments: list[Token] = field(default_factory=list)
    keywords: list[Token] = field(default_factory=list)
    strings: dict[str, list[Token]] = field(default_factory=dict)
    """Those after each keyword. An obsolete entry has none."""

    def __getitem__(self, keyword: str) -> str:
        return "".join(string.text for string in self.strings.get(keyword, ()))

    @property
    def translations(self) -> list[str]:
        return [self[keyword] for keyword in self.strings if keyword.startswith("msgstr")]

    @property
    def flag_lines(self) -> list[Token]:
        return [comment for comment in self.comments if comment.text.startswith(("#,", "#="))]

    @property
    def flags(self) -> set[str]:
        return {flag for line in self.flag_lines for flag in re.findall(r"[^\s,]+", line.text[2:])}

    @property
    def is_header(self) -> bool:
        return "msgstr" in self.strings and "msgctxt" not in self.strings and not self["msgid"]


def parse_entries(texts: Iterable[str], name: str) -> Iterator[PoEntry]:
    entry, keyword = PoEntry(), ""
    for number, kind, token in _tokens(texts, name):
        begins = kind == "comment" or token.text in ("msgctxt", "msgid", "domain")
        if kind != "string" and begins and keyword.startswith("msgstr"):
            yield _checked(entry, name)
            entry, keyword = PoEntry(), ""
        if kind == "comment":
            entry.comments.append(token)
            if not entry.keywords and token.text.startswith("#~"):
                if _OBSOLETE.match(token.text):
                    yield PoEntry(number)
                entry = PoEntry()  # The flags were the obsolete entry's.
        elif kind == "keyword":
            keyword = "".join(token.text.split())
            if keyword != "domain":
                entry.line = entry.line or number
                entry.keywords.append(token._replace(text=keyword))
                entry.strings[keyword] = []
        elif not keyword:
            raise line_error(name, number, "a string follows no msgid or msgstr; remove it")
        elif keyword != "domain":
            text = _ESCAPE.sub(_unescaped, token.text[1:-1])
            entry.strings[keyword].append(token._replace(text=text))
    if entry.keywords:
        yield _checked(entry, name)


def format_field(keyword: str, text: str, wrap: bool = True) -> list[str]:
    """The lines of a keyword and its string, much as gettext's tools break them."""
    strings = format_strings(text, wrap) or ['""']
    if len(strings) == 1 and (not wrap or len(keyword) + len(strings[0]) < _WIDTH):
        return [f"{keyword} {strings[0]}"]
    return [f'{keyword} ""', *strings]


def format_strings(text: str, wrap: bool = True) -> list[str]:
    wrapper = textwrap.TextWrapper(
        _WIDTH - 2, drop_whitespace=False, break_long_words=False, break_on_hyphens=False
    )
    lines = (line.translate(_ESCAPED) for line in re.findall(r"[^\n]*\n|[^\n]+", text))
    return [f'"{part}"' for line in lines for part in (wrapper.wrap(line) if wrap else [line])]


def _tokens(texts: Iterable[str], name: str) -> Iterator[tuple[int, str, Token]]:
    offset = 0
    for number, line in enumerate(_lines(texts, name), 1):
        end = 0
        while found := _TOKEN.match(line, end):
            kind, end = str(found.lastgroup), found.end()
            if kind == "other":
                problem = "a string is not closed" if found[kind] == '"' else "this is not PO"
                raise line_error(name, number, f"{problem}; `msgfmt -c` can help to mend the file")
            yield number, kind, Token(offset + found.start(kind), offset + end, found[kind])
        offset += len(line) + 1


def _lines(texts: Iterable[str], name: str) -> Iterator[str]:
    number, unfinished = 1, ""
    for text in texts:
        *lines, unfinished = (unfinished + text).split("\n")
        yield from lines
        number += len(lines)
        if len(unfinished) > MAX_LINE_CHARACTERS:
            problem = f"the line has over {MAX_LINE_CHARACTERS:,} characters; break it"
            raise line_error(name, number, problem)
    yield unfinished


def _checked(entry: PoEntry, name: str) -> PoEntry:
    keywords = [keyword.text for keyword in entry.keywords]
    forms = [keyword for keyword in keywords if keyword.endswith("]")]
    if (
        not _KEYWORDS.fullmatch(" ".join(keywords))
        or not all(entry.strings.values())
        or forms != [f"msgstr[{form}]" for form in range(len(forms))]
    ):
        problem = "an entry needs msgid and msgstr, or msgid, msgid_plural and msgstr[0] onwards"
        raise line_error(name, entry.line, f"{problem}, each with a string")
    return entry


def _unescaped(escape: re.Match[str]) -> str:
    if not escape[1]:
        return _LETTERS.get(escape[2], escape[2] if escape[2] in "'?" else escape[0])
    codes = escape[1].split("\\")[1:]
    data = bytes(int(code[1:], 16) if code[0] == "x" else int(code, 8) for code in codes)
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("latin-1")

"""Tokenised text: one sentence a line, or one pair a line."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import islice

from treeway.corpus.parallel import Pair
from treeway.corpus.sentence import Sentence
from treeway.files.lines import Line, line_error
from treeway.formats.conllu import is_word_line
from treeway.parallel.mapped import Rereadable
from treeway.progress import notice

BARS = re.compile(r"(?<![^ \t])\|\|\|(?![^ \t])")
_ID = re.compile(r"(?=[^\d\s]{0,40}\d)[\w.:/#-]{1,60}(\t| \|\|\| |[,;](?![\d ]))")
_INDENTED_ITEM = re.compile(r"[ \t]++(?:[-*+>•]|\w{1,3}[.)])[ \t]")
_QUOTED = re.compile(r'"(?:[^"]|"")*+"')


def split_words(line: str) -> tuple[str, ...]:
    """Only spaces and tabs separate words; a no-break space, for one, is part of its word."""
    return tuple(filter(None, line.replace("\t", " ").split(" ")))


def parse_text(lines: Iterable[Line], name: str) -> Iterator[tuple[int, Sentence]]:
    """Each line's sentence, after its line number. Only a list's item keeps its indentation."""
    for number, line in noticing_ids(lines, name):
        if "\t" in line and is_word_line(line):
            raise line_error(
                name,
                number,
                "this is a CoNLL-U word line, but the file starts as plain text; "
                "mend or remove the lines before it",
            )
        padding = " \t" * (_INDENTED_ITEM.match(line) is None)
        yield number, Sentence(split_words(line), _line=line.rstrip(" \t").lstrip(padding))


def parse_pairs(lines: Iterable[Line], name: str, otherwise: str = "") -> Iterator[Pair]:
    """Each line's pair, from `source ||| target` or from two columns with a tab between them.

    The file's separator is the one that cuts more of its lines in two. A blank line is a pair of
    empty sentences. `otherwise` is a further mend for a line that is no pair.
    """
    lines = Rereadable(lines)
    separator = max(_SPLITTERS, key=lambda candidate: _fit(_SPLITTERS[candidate], lines))
    quoted = separator == "tab" and has_spreadsheet_quotes(lines)
    if quoted:
        notice(f"{name} has quotes around columns, as spreadsheets write them; they are dropped")
    for number, line in lines:
        sides = _SPLITTERS[separator](line) if line.strip(" \t") else ["", ""]
        if quoted:
            sides = list(map(unquoted, sides))
        if len(sides) != 2:
            found = "no" if len(sides) < 2 else "more than one"
            raise line_error(
                name,
                number,
                f"there is {found} {separator} between source and target; "
                "write two columns with a tab between them, or give the two sides as two files"
                + otherwise,
            )
        yield Pair(Sentence(split_words(sides[0])), Sentence(split_words(sides[1])))


def noticing_ids(lines: Iterable[Line], name: str) -> Iterator[Line]:
    """The same lines, and then a notice if all after the first have an id as their first column."""
    rest, with_id = iter(lines), 0
    yield from islice(rest, 1)
    for number, line in rest:
        yield number, line
        if _ID.match(line):
            with_id += 1
        elif line.strip():
            yield from rest
            return
    if with_id > 1:
        notice(
            f"{name} starts each line with an id, which is read as text; cut that column off, "
            "or in train, align and extract pick the others with --columns"
        )


def unquoted(column: str) -> str:
    return column[1:-1].replace('""', '"') if column.startswith('"') else column


def has_spreadsheet_quotes(lines: Iterable[Line]) -> bool:
    """Whether quotes stand only around columns, and for one of a spreadsheet's reasons."""
    quoted, doubled, all_quoted, just_commas = 0, False, True, True
    for column in (column for _, line in lines for column in line.split("\t") if column):
        if has_quotes := '"' in column:
            if not _QUOTED.fullmatch(column):
                return False
            quoted += 1
            doubled |= '""' in column[1:-1]
        all_quoted &= has_quotes
        just_commas &= has_quotes == ("," in column)
    return quoted > 0 and (doubled or (all_quoted and quoted > 2) or just_commas)


def _fit(split: Callable[[str], list[str]], lines: Iterable[Line]) -> tuple[int, int]:
    """How many lines a separator cuts in two and, to settle a tie, how many it cuts at all."""
    parts = Counter(len(split(line)) for _, line in lines)
    return parts[2], parts.total() - parts[1]


def _split_at_tabs(line: str) -> list[str]:
    columns = line.split("\t")
    return columns[:2] + [column for column in columns[2:] if column.strip(" ")]


_SPLITTERS: dict[str, Callable[[str], list[str]]] = {"' ||| '": BARS.split, "tab": _split_at_tabs}

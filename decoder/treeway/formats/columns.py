"""Tables of sentences, with ids or a header: CSV, and columns between tabs or `|||`."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence

from treeway.corpus.parallel import Corpus
from treeway.corpus.sentence import Sentence
from treeway.corpus.text import Text
from treeway.errors import TreewayError
from treeway.files.lines import Line, line_error
from treeway.formats.text import BARS, has_spreadsheet_quotes, split_words, unquoted
from treeway.parallel.mapped import Rereadable
from treeway.progress import notice

Column = int | str
"""A column's number, counted from 1, or its name in a header."""
_Row = tuple[int, list[str]]
"""The number of a row's first line, and its cells. A blank line has none."""

_NAME = re.compile(r"[^\W\d][\w-]*")
_QUOTED = re.compile(r'"[^"]*"')


def parse_columns(lines: Iterable[Line], name: str, columns: Sequence[Column]) -> list[Text]:
    """For each column, the sentence in each row. The first row is a header if a column is named."""
    rows = Rereadable(_rows(Rereadable(lines), name))
    first = next((row for row in rows if row[1]), None)
    if first is None:
        return [Text.from_sentences(()) for _ in columns]
    positions = [_position(column, first[1], name) for column in columns]
    for number, cells in rows:
        if cells and len(cells) != len(first[1]):
            raise line_error(
                name,
                number,
                f"this row has {len(cells)} columns and the first has {len(first[1])}; "
                "in CSV, a cell that holds the separator needs quotes around it",
            )
    header = first[0] if any(isinstance(column, str) for column in columns) else 0
    return [
        Text.from_sentences(
            Sentence(split_words(cells[at]) if cells else ())
            for number, cells in rows
            if number > header
        )
        for at in positions
    ]


def notice_header(corpus: Corpus, name: str) -> None:
    """Two bare words above pairs of sentences are probably the names of the columns."""
    lengths = corpus.source.lengths + corpus.target.lengths
    if len(corpus) > 2 and lengths[0] == 2 and (lengths[1:] > 2).mean() > 0.9:
        names = [side.words[0] for side in corpus[0] if side.words]
        if len(names) == 2 and all(map(_NAME.fullmatch, names)):
            notice(
                f"{name} may start with a header, which is read as a pair; "
                f"--columns {','.join(names)} leaves it out"
            )


def _position(column: Column, first: list[str], name: str) -> int:
    if isinstance(column, int):
        if not 1 <= column <= len(first):
            raise TreewayError(f"{name} has no column {column}; --columns counts 1 to {len(first)}")
        return column - 1
    header = [cell.strip() for cell in first]
    if (count := header.count(column)) != 1:
        raise TreewayError(
            f"{name} has {'several columns' if count else 'no column'} named {column!r}; its first "
            f"row has {', '.join(repr(cell[:30]) for cell in header[:10])}"
        )
    return header.index(column)


def _rows(lines: Rereadable[Line], name: str) -> Iterator[_Row]:
    """The first row shows the separator, by what it has outside quotes."""

    def filled() -> Iterator[str]:
        return (line for _, line in lines if line.strip(" \t"))

    bare = _QUOTED.sub("", next(filled(), ""))
    if "\t" in bare or all("\t" in line for line in filled()):
        tidy = unquoted if has_spreadsheet_quotes(lines) else str
        cut = (list(map(tidy, line.split("\t"))) for _, line in lines)
    elif BARS.search(bare) or all(map(BARS.search, filled())):
        cut = (BARS.split(line) for _, line in lines)
    else:
        return _csv_rows(lines, name, max(",;", key=lambda sign: _csv_fit(sign, filled())))
    return (
        (number, cells if line.strip(" \t") else [])
        for (number, line), cells in zip(lines, cut, strict=True)
    )


def _csv_fit(separator: str, lines: Iterator[str]) -> int:
    """How many lines have the separator as often as the first."""
    counts = (_QUOTED.sub("", line).count(separator) for line in lines)
    wanted = next(counts)
    return wanted and 1 + sum(count == wanted for count in counts)


def _csv_rows(lines: Rereadable[Line], name: str, separator: str) -> Iterator[_Row]:
    """A quoted cell may run over several lines, which are joined."""
    # `csv` would end a row at a lone CR. No line has a NUL, so that stands in for it.
    texts = (line.replace("\r", "\0") + "\n" for _, line in lines)
    reader = csv.reader(texts, delimiter=separator, skipinitialspace=True, strict=True)
    for place, (number, line) in enumerate(lines):
        if place < reader.line_num:
            continue
        try:
            cells = next(reader)
        except csv.Error as error:
            raise line_error(name, number, f"this is not CSV ({error}); mend its quotes") from None
        cells = [cell.replace("\0", "\r").replace("\n", " ") for cell in cells]
        yield number, cells if line.strip(" \t") else []

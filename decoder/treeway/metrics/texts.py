"""Translations and references as the metrics take them: a string a sentence."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from treeway.files.lines import Line, composed
from treeway.formats.sentences import (
    GivenText,
    file_lines,
    parse_sentences,
    sentences_of,
    text_name,
)
from treeway.formats.text import split_words
from treeway.progress import notice

MAX_COLUMNS = 100


class Scored(NamedTuple):
    columns: list[list[str]]
    """One, unless a file holds several sets of references."""
    composed: bool
    """Whether reading changed characters, which sacrebleu would have left as they are."""


def read_scored(
    given: GivenText, argument: str, encoding: str | None, *, references: bool = False
) -> Scored:
    """A file of `references` may have a set in each column, with tabs between them."""
    name = text_name(given, argument)
    if (file := file_lines(given, encoding, compose=False)) is None:
        given = list(given) if isinstance(given, Iterable) else given
        columns = [lines_of(given, argument, encoding)]
        written = [one for one in given if isinstance(one, str)] if isinstance(given, list) else []
    else:
        numbered = list(file)
        written = [line for _, line in numbered]
        lines = [(number, composed(line)) for number, line in numbered]
        columns = _columns(lines, name, references)
    if changed := sum(line != composed(line) for line in written):
        notice(
            f"{name} has decomposed characters in {changed:,} of its lines; they are scored as "
            "composed (NFC), which sacrebleu does not do"
        )
    return Scored(columns, changed > 0)


def lines_of(text: GivenText, argument: str, encoding: str | None) -> list[str]:
    """With the words as they are written."""
    return [" ".join(one.words) for one in sentences_of(text, argument, encoding, surface=True)]


def without_blanks(references: Sequence[Sequence[str]]) -> list[list[str | None]]:
    """Sets of references, with sacrebleu's None for a blank line where another set has words.

    As a reference of no words, that line would spare short translations the brevity penalty.
    """
    has_words = [any(map(str.strip, lines)) for lines in zip(*references, strict=True)]

    def reference(line: str, some_set_has_words: bool) -> str | None:
        return None if some_set_has_words and not line.strip() else line

    return [list(map(reference, one, has_words)) for one in references]


def reference_count(references: Sequence[Sequence[str]]) -> int:
    """For a signature: how many each sentence has, or sacrebleu's -1 if that varies."""
    by_sentence = zip(*without_blanks(references), strict=True)
    counts = {len(own) - own.count(None) for own in by_sentence}
    return counts.pop() if len(counts) == 1 else -1


def report_missing(references: Sequence[Sequence[str]]) -> None:
    if missing := sum(one.count(None) for one in without_blanks(references)):
        notice(f"{missing:,} of the references are blank lines, which count as missing")


def _columns(lines: list[Line], name: str, references: bool) -> list[list[str]]:
    parsed = parse_sentences(iter(lines), name, surface=True)
    whole = [" ".join(sentence.words) for _, sentence in parsed]
    rows = [line.split("\t") for _, line in lines]
    is_text = whole == [" ".join(split_words(line)) for _, line in lines]
    filled = [row for row in rows if "".join(row).strip()]
    several = sum(sum(bool(cell.strip()) for cell in row) > 1 for row in filled)
    if not is_text or not several:
        return [whole]
    widths = set(map(len, filled))
    if references and len(widths) == 1 and max(widths) <= MAX_COLUMNS:
        cells = (
            [" ".join(split_words("".join(row[n : n + 1]))) for row in rows]
            for n in range(widths.pop())
        )
        columns = list(filter(any, cells))
        notice(f"{name} has {len(columns)} columns, and each is read as a set of references")
        return columns
    mend = f"; references may have up to {MAX_COLUMNS} columns, as many on every line" * references
    notice(f"{name} has tabs inside {several:,} of its lines, which are read as spaces{mend}")
    return [whole]

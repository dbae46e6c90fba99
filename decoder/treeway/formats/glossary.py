"""Glossaries: a term and its translation on each line, with a tab or `|||` between them.

Further columns are notes.
"""

from collections.abc import Mapping, Sequence

from treeway.errors import TreewayError
from treeway.files.lines import read_lines
from treeway.files.streams import FilePath, name_of
from treeway.formats.text import BARS, parse_pairs, split_words

Words = tuple[str, ...]


def read_glossary(
    given: FilePath | Mapping[str, str], encoding: str | None = None
) -> dict[Words, Words]:
    pairs: list[tuple[Sequence[str], Sequence[str]]]
    if isinstance(given, Mapping):
        name = "the glossary"
        pairs = [(split_words(term), split_words(text)) for term, text in given.items()]
    else:
        name = name_of(given)
        lines = [(number, _without_notes(line)) for number, line in read_lines(given, encoding)]
        pairs = [(s.words, t.words) for s, t in parse_pairs(lines, name)]
    terms: dict[Words, Words] = {}
    for number, (term, translation) in enumerate(pairs, 1):
        place = f"{name}, {'entry' if isinstance(given, Mapping) else 'line'} {number}"
        if bool(term) != bool(translation):
            raise TreewayError(f"{place}: a term and its translation are both needed")
        if term and terms.setdefault(tuple(term), tuple(translation)) != tuple(translation):
            raise TreewayError(f"{place}: {' '.join(term)!r} already has another translation")
    # A no-break space may part the words of a term, or join them in one token of the text.
    spaced = {tuple(" ".join(term).split()): to for term, to in terms.items() if term[0].strip()}
    glued = {("\u00a0".join(term),): to for term, to in spaced.items()}
    return glued | spaced | terms


def _without_notes(line: str) -> str:
    if len(columns := BARS.split(line)) > 2:
        return "|||".join(columns[:2])
    return "\t".join(line.split("\t")[:2]) if len(columns) == 1 else line

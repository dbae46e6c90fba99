"""Dependency trees in CoNLL-U, and in its forerunner CoNLL-X."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from treeway.corpus.sentence import ROOT, BrokenTree, Sentence
from treeway.files.lines import MAX_TREE_LINES, Line, line_error, overlong_tree
from treeway.progress import notice

ID, FORM, LEMMA, UPOS, XPOS, FEATS, HEAD, DEPREL, DEPS, MISC = range(10)
_COLUMNS = 10
_BLANK = "_"
_EMPTY_LINE = "EmptyLine=Yes"
"""In MISC, marks the one word that keeps the place of an empty sentence."""
_UNATTACHED = -2
"""Stands for a head of `_` until the tree is repaired."""

_ANY_ID = r"[0-9]{1,9}(?:[-.][0-9]{1,9})?"
_RANGE = re.compile(r"([0-9]{1,9})-([0-9]{1,9})")
_EMPTY_NODE = re.compile(r"[0-9]+\.[0-9]+")
_NUMBER = re.compile(r"[0-9]{1,9}")
_WORD_LINE = re.compile(rf" *{_ANY_ID} *(\t[^\t]*){{5}}\t *([0-9]+|_) *\t *[^\t0-9 ]")
_SENTENCE_COMMENT = re.compile(r"#\s*(sent_id|text)\s*(=|$)|#\s*sent_id\s")
_FILE_COMMENT = re.compile(r"#\s*(sent_id|global\.columns|newdoc id)\s*=")
_UNIVERSAL_TAG = re.compile(
    "ADJ|ADP|ADV|AUX|CCONJ|DET|INTJ|NOUN|NUM|PART|PRON|PROPN|PUNCT|SCONJ|SYM|VERB"
)

# Ids and heads of ordinary sentences are checked and converted by look-up.
_IDS = [str(number) for number in range(1, 1000)]
_POSITIONS = {"0": ROOT} | {word_id: position for position, word_id in enumerate(_IDS)}


def is_word_line(line: str) -> bool:
    """Whether `line` has an id, a head and a relation in their columns, and some blank column."""
    return bool(_WORD_LINE.match(line)) and (_BLANK in line.split("\t") or line.count("\t") == 9)


def is_conllu(opening: Sequence[str]) -> bool:
    """Whether a file that opens with these lines is meant as CoNLL-U, even if it is broken.

    The lines run up to the first that is neither blank nor starts with `#`.
    """
    if any(map(_FILE_COMMENT.match, opening)) or is_word_line(opening[-1]):
        return True
    fields = opening[-1].split()
    if not fields or fields[0].startswith("#"):
        return any(line.startswith("# text =") for line in opening)
    if not re.fullmatch(_ANY_ID, fields[ID]):
        return False
    if any(map(_SENTENCE_COMMENT.match, opening)):
        return True
    tagged = len(fields) > UPOS and bool(_UNIVERSAL_TAG.fullmatch(fields[UPOS]))
    if opening[-1].count("\t") >= UPOS:  # Columns are missing, or there are too many.
        return tagged or _BLANK in fields
    # Spaces may have taken the place of the tabs.
    has_head = len(fields) == _COLUMNS and (fields[HEAD].isdigit() or fields[HEAD] == _BLANK)
    return has_head and (tagged or fields.count(_BLANK) > 1)


def parse_conllu(
    lines: Iterable[Line], name: str, surface: bool = False
) -> Iterator[tuple[int, Sentence]]:
    """Each sentence, after the number of its first line.

    With `surface`, a sentence that has ranges comes as it is written (*du*, not *de le*), and so
    without a tree. Further roots and words without a head are attached to the first root.
    """
    repaired = first_repaired = 0
    for start, block in _blocks(lines, name):
        comments = next((at for at, line in enumerate(block) if line[0] != "#"), len(block))
        if comments == len(block):
            if any(map(_SENTENCE_COMMENT.match, block)):
                yield start, Sentence((), ())
            continue
        first, block = start + comments, block[comments:]
        table = _regular_table(block, first) or _checked_table(block, first, name)
        if table.column(MISC) == [_EMPTY_LINE]:
            yield start, Sentence((), ())
            continue
        if surface and table.ranges:
            yield start, Sentence(_surface_words(table))
            continue
        heads, relations = _heads(table, name), table.column(DEPREL)
        if heads.count(ROOT) > 1 or _UNATTACHED in heads:
            _attach_to_first_root(heads, relations)
            repaired, first_repaired = repaired + 1, first_repaired or first
        try:
            sentence = Sentence(
                tuple(table.column(FORM)), tuple(heads), _tags(table), tuple(relations)
            )
        except BrokenTree as error:
            number = table.line_numbers[error.position]
            raise line_error(name, number, f"{error}; mend the HEAD column") from None
        yield start, sentence
    if repaired:
        notice(
            f"{name}: repaired {repaired:,} tree{'s' * (repaired > 1)} with several "
            f"roots or a head of '_' (first at line {first_repaired}) by attaching the loose words "
            "to the first root"
        )


def format_conllu(sentence: Sentence, number: int | None = None, written: str = "") -> str:
    """The sentence's block, with the blank line that ends it. `number` is its `sent_id`.

    `written` is the line that the words were cut from, which shows where spaces stood.
    """
    name = "" if number is None else f"# sent_id = {number}\n"
    if not sentence.words:  # UD has no sentence without words, and its tools would drop one.
        return f"{name}# text = _\n1\t_\t_\tX\t_\t_\t0\troot\t_\t{_EMPTY_LINE}\n\n"
    blanks, spaces = [_BLANK] * len(sentence), _spaces_after(sentence.words, written)
    text = "".join(word + space for word, space in zip(sentence.words, spaces, strict=True))
    heads = blanks if sentence.heads is None else [str(head + 1) for head in sentence.heads]
    tags = map(_tag_columns, sentence.tags or blanks, sentence.upos or blanks)
    miscs = [_BLANK if space else "SpaceAfter=No" for space in spaces]
    columns = (sentence.words, tags, heads, sentence.relations or blanks, miscs)
    rows = [
        f"{at}\t{word}\t_\t{tag}\t_\t{head}\t{relation}\t_\t{misc}\n"
        for at, (word, tag, head, relation, misc) in enumerate(zip(*columns, strict=True), 1)
    ]
    return f"{name}# text = {text[:-1]}\n{''.join(rows)}\n"


def _tag_columns(tag: str, upos: str) -> str:
    """UPOS and XPOS, such that reading gives `tag` again. X stands in for an unknown UPOS."""
    if tag == _BLANK:
        return f"{_BLANK}\t{_BLANK}"
    upos = next((one for one in (upos, tag) if _UNIVERSAL_TAG.fullmatch(one)), "X")
    return f"{upos}\t{_BLANK if tag == upos else tag}"


def _spaces_after(words: Sequence[str], written: str) -> list[str]:
    """A space or nothing for each word. If the line has other letters, all get a space."""
    pieces = ["".join(word.split()).casefold() for word in words]
    chunks = written.casefold().split()
    if "".join(pieces) != "".join(chunks):
        return [" "] * len(words)
    gaps = set(accumulate(map(len, chunks)))
    return [" " * (end in gaps) for end in accumulate(map(len, pieces))]


class _Table(NamedTuple):
    """A sentence's word lines: their cells row by row, ten a row, and where each row stood."""

    cells: list[str]
    line_numbers: Sequence[int]
    ranges: dict[int, tuple[int, str]]
    """For the position at which a range starts, the position after it and its written form."""

    def column(self, column: int) -> list[str]:
        return self.cells[column::_COLUMNS]


def _blocks(lines: Iterable[Line], name: str) -> Iterator[tuple[int, list[str]]]:
    """Each run of lines that are not blank, after the number of its first."""
    block: list[str] = []
    for number, line in lines:
        if line and not line.isspace():
            block.append(line)
            if len(block) > MAX_TREE_LINES:
                raise overlong_tree(name, number - MAX_TREE_LINES, "put a blank line after each")
        elif block:
            yield number - len(block), block
            block = []
    if block:
        yield number + 1 - len(block), block


def _regular_table(block: list[str], first: int) -> _Table | None:
    """The common case in one split: ten columns, words 1 to n, no spaces and no empty words."""
    joined = "\t".join(block)
    table = _Table(joined.split("\t"), range(first, first + len(block)), {})
    regular = (
        len(table.cells) == _COLUMNS * len(block)
        and table.column(ID) == _IDS[: len(block)]
        and " " not in joined
        and all(table.column(FORM))
    )
    return table if regular else None


def _checked_table(block: list[str], first: int, name: str) -> _Table:
    cells: list[str] = []
    line_numbers: list[int] = []
    ranges = {}
    for number, line in enumerate(block, first):
        row = [cell.strip(" ") for cell in line.rstrip(" \t").split("\t")]
        expected = len(line_numbers) + 1
        if problem := _problem(row, expected):
            raise line_error(name, number, problem)
        if span := _RANGE.fullmatch(row[ID]):
            ranges[expected - 1] = (int(span[2]), row[FORM])
        elif row[ID] == str(expected):
            cells += row + [_BLANK] * (_COLUMNS - len(row))
            line_numbers.append(number)
    if any(end > len(line_numbers) for end, _ in ranges.values()):
        raise line_error(name, number, "the sentence ends inside a range; is it cut short?")
    return _Table(cells, line_numbers, ranges)


def _problem(row: list[str], expected: int) -> str | None:
    """What is wrong with a line at which word number `expected` is due."""
    if row[ID].startswith("#"):
        return "a comment stands among the words; put a blank line before each sentence"
    span = _RANGE.fullmatch(row[ID])
    if not (FORM if span else DEPREL) < len(row) <= _COLUMNS:
        return (
            f"a CoNLL-U line has 10 columns with tabs between them, but this has {len(row)}; "
            "mend the line"
        )
    if not row[FORM]:
        return "the FORM column is empty; write the word there"
    if span and int(span[1]) == expected <= int(span[2]):
        return None
    if row[ID] == str(expected) or _EMPTY_NODE.fullmatch(row[ID]):
        return None
    return (
        f"word {expected} is due, but the ID is {row[ID][:20]!r}; number each sentence's words "
        "from 1, and put a blank line between sentences"
    )


def _surface_words(table: _Table) -> tuple[str, ...]:
    forms, words, position = table.column(FORM), [], 0
    while position < len(forms):
        position, word = table.ranges.get(position, (position + 1, forms[position]))
        words.append(word)
    return tuple(words)


def _tags(table: _Table) -> tuple[str, ...]:
    tags = table.column(XPOS)
    if _BLANK not in tags and all(tags):
        return tuple(tags)
    both = zip(tags, table.column(UPOS), strict=True)
    return tuple(xpos if xpos not in (_BLANK, "") else upos or _BLANK for xpos, upos in both)


def _heads(table: _Table, name: str) -> list[int]:
    cells = table.column(HEAD)
    try:
        return list(map(_POSITIONS.__getitem__, cells))
    except KeyError:
        for number, cell in zip(table.line_numbers, cells, strict=True):
            if cell != _BLANK and not _NUMBER.fullmatch(cell):
                problem = f"the HEAD is {cell[:20]!r}; it must be a word's ID, or 0 for the root"
                raise line_error(name, number, problem) from None
        return [_UNATTACHED if cell == _BLANK else int(cell) - 1 for cell in cells]


def _attach_to_first_root(heads: list[int], relations: list[str]) -> None:
    """Without any root, the first word that has no head becomes it."""
    root = heads.index(ROOT if ROOT in heads else _UNATTACHED)
    for position, head in enumerate(heads):
        if head < 0 and position != root:
            heads[position] = root
            if relations[position].lower() in ("root", _BLANK):
                relations[position] = "dep"
    heads[root] = ROOT

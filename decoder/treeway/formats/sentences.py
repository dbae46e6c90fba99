"""Sentences and corpora from lists, and from files in any format, known by content."""

import io
import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

from treeway.arguments import checked, wrong_argument
from treeway.corpus.parallel import Corpus
from treeway.corpus.sentence import Sentence
from treeway.corpus.text import Text
from treeway.errors import ArgumentError, TreewayError
from treeway.files.lines import Line, composed, line_error, opening_of, read_lines
from treeway.files.streams import FilePath, is_pipe, is_standard_stream, name_of
from treeway.formats.columns import Column, notice_header, parse_columns
from treeway.formats.conllu import is_conllu, is_word_line, parse_conllu
from treeway.formats.localisation.catalogues import format_of_text
from treeway.formats.penn import is_penn, parse_penn
from treeway.formats.text import noticing_ids, parse_pairs, parse_text, split_words
from treeway.formats.tiger import is_tiger, parse_tiger
from treeway.progress import notice, without_notices

GivenSentence = Sentence | str | Iterable[str]
"""A string has spaces between its words."""
GivenText = FilePath | Iterable[GivenSentence]
"""A file, by its name or opened as text, or the sentences themselves."""


class _TreeFormat(NamedTuple):
    name: str
    recognises: Callable[[Sequence[str]], bool]
    """Gets a file's lines up to the first that is neither blank nor starts with `#`."""
    parse: Callable[[Iterable[Line], str, bool], Iterator[tuple[int, Sentence]]]
    """Gets all lines, the file's name and `surface`; yields sentences after their line numbers."""


_TREE_FORMATS = [
    _TreeFormat("CoNLL-U", is_conllu, parse_conllu),
    _TreeFormat("Penn brackets", is_penn, parse_penn),
    _TreeFormat("TIGER-XML", is_tiger, parse_tiger),
]
"""A file that none of these recognises is plain text."""
_PICK_COLUMNS = "; from CSV, or beside ids, pick them as in --columns 2,3 or --columns en,fr"
_PROLOGUE_LINES = 5
"""After an XML declaration, so many lines may tell a memory from a treebank."""


@checked
def read_sentences(
    path: FilePath,
    encoding: str | None = None,
    *,
    surface: bool = False,
    max_words: int | None = None,
) -> Iterator[Sentence]:
    """Each sentence of a file, or of standard input for `-`, as soon as it is complete.

    `surface` is for a target side or references: it gives words as they are written (*du*, not
    *de le*), and no tree where that makes a difference. A sentence of more than `max_words` words
    is an error.
    """
    name = name_of(path)
    lines = read_lines(path, encoding)
    for number, sentence in parse_sentences(lines, name, surface, at_once=is_pipe(path)):
        if max_words is not None and len(sentence) > max_words:
            problem = f"the sentence has {len(sentence):,} words, over the limit of {max_words:,}"
            raise line_error(name, number, f"{problem}; split it")
        yield sentence


def check_sentences(path: FilePath, encoding: str | None, max_words: int) -> None:
    """Read a file through, so that a late mistake costs no long run. A pipe is left unread."""
    if not (is_standard_stream(path) or is_pipe(path)):
        with without_notices():  # They come when the file is read for use.
            deque(read_sentences(path, encoding, max_words=max_words), 0)


def parse_sentences(
    lines: Iterator[Line], name: str, surface: bool = False, *, at_once: bool = False
) -> Iterator[tuple[int, Sentence]]:
    """Each sentence after the number of its first line, whatever the format of the lines."""
    trees, lines = _recognise(lines, name)
    if trees and trees.parse is parse_penn:  # The only format that would look ahead.
        return parse_penn(lines, name, surface, at_once=at_once)
    return trees.parse(lines, name, surface) if trees else parse_text(lines, name)


def sentence_of(given: GivenSentence, name: str, *, lines: bool = False) -> Sentence:
    """What a caller gave as `name`, tidied as a file's line would be. `lines` allows several."""
    if isinstance(given, Sentence):
        return given
    if isinstance(given, str):
        line = _tidied(given)
        if "\t" in line and is_word_line(line):
            raise ArgumentError(f"{name} is a line of CoNLL-U; give the file, not its lines")
        if "\n" in line and not lines:
            notice(f"{name} has several lines, which are taken as one sentence")
        words = split_words(" ".join(each.rstrip("\r") for each in line.split("\n")))
        return Sentence(words, _line=line + given[len(given.rstrip("\r\n")) :])
    tokens = list(given) if isinstance(given, Iterable) else None
    if tokens is None or not all(isinstance(token, str) for token in tokens):
        raise wrong_argument(name, "a string, a list of words or a Sentence", given)
    tokens = list(map(_tidied, tokens))
    while tokens and not tokens[-1]:
        tokens.pop()
    if not all(word.strip(" \t") and "\n" not in word for word in tokens):
        raise ArgumentError(f"{name} has a word that is empty or holds a line end")
    return Sentence(tuple(tokens))


def sentences_of(
    given: GivenText,
    argument: str,
    encoding: str | None = None,
    *,
    surface: bool = False,
    several_lines: bool = False,
) -> Iterator[Sentence]:
    """Each sentence of what a caller gave as `argument`. The rest is as in `read_sentences`."""
    if lines := file_lines(given, encoding):
        numbered = parse_sentences(lines, text_name(given, argument), surface)
        return (sentence for _, sentence in numbered)
    if not isinstance(given, Iterable):
        raise wrong_argument(argument, "a file or a list of sentences", given)
    return (
        sentence_of(each, f"{argument}[{number}]", lines=several_lines)
        for number, each in enumerate(given)
    )


def text_name(given: object, argument: str) -> str:
    """What messages call a text: its file, or else the argument."""
    file = getattr(given, "name", None) if isinstance(given, io.IOBase) else given
    return name_of(file) if isinstance(file, str | os.PathLike) else argument


def read_text(
    given: GivenText, encoding: str | None = None, *, surface: bool = False, argument: str = "text"
) -> Text:
    """All sentences, as arrays."""
    if isinstance(given, Text):
        return given
    return Text.from_sentences(sentences_of(given, argument, encoding, surface=surface))


@checked
def read_corpus(
    source: GivenText | Corpus,
    target: GivenText | None = None,
    encoding: str | None = None,
    *,
    surface_target: bool = False,
    columns: Sequence[Column] | None = None,
) -> Corpus:
    """A corpus from one file or list a side or, without `target`, a file with a pair a line.

    `columns` picks the source and the target from files with more, such as CSV: by numbers from 1,
    or by the names in a header.
    """
    if columns is not None:
        return _corpus_in_columns(source, target, encoding, columns)
    if isinstance(source, Corpus):
        if target is not None:
            raise ArgumentError(
                "a Corpus holds both sides; leave out the target, and name what follows it, as "
                "in output='model'"
            )
        return source
    name = text_name(source, "source")
    if target is None:
        return _corpus_in_pairs(source, name, encoding)
    check_one_standard_input(
        side for side in (source, target) if isinstance(side, str | os.PathLike)
    )
    sources = read_text(source, encoding, argument="source")
    targets = read_text(target, encoding, surface=surface_target, argument="target")
    check_same_length(name, len(sources), text_name(target, "target"), len(targets))
    return Corpus(sources, targets)


def _corpus_in_pairs(file: object, name: str, encoding: str | None) -> Corpus:
    if not (lines := file_lines(file, encoding)):
        raise ArgumentError("target is missing; give the translations as a second list")
    trees, lines = _recognise(lines, name)
    if trees:
        raise TreewayError(
            f"{name} is {trees.name}, which holds one side only; "
            "name the file of translations after it"
        )
    corpus = Corpus.from_pairs(parse_pairs(noticing_ids(lines, name), name, _PICK_COLUMNS))
    notice_header(corpus, name)
    return corpus


def _corpus_in_columns(
    source: object, target: object, encoding: str | None, columns: Sequence[Column]
) -> Corpus:
    def picked(file: object, columns: Sequence[Column]) -> list[Text]:
        if (lines := file_lines(file, encoding)) is None:
            raise ArgumentError("columns are those of a file; leave them out for lists")
        trees, lines = _recognise(lines, name := text_name(file, "the file"))
        if trees:
            raise TreewayError(f"{name} is {trees.name}; leave --columns out")
        return parse_columns(lines, name, columns)

    if len(columns) != 2 or not all(type(column) in (int, str) for column in columns):
        raise wrong_argument("columns", "two numbers or names, as in ('en', 'fr')", columns)
    if target is None or target == source:
        return Corpus(*picked(source, columns))
    [sources], [targets] = picked(source, columns[:1]), picked(target, columns[1:])
    names = text_name(source, "source"), text_name(target, "target")
    check_same_length(names[0], len(sources), names[1], len(targets))
    return Corpus(sources, targets)


def check_one_standard_input(paths: Iterable[FilePath]) -> None:
    if sum(map(is_standard_stream, paths)) > 1:
        raise TreewayError("only one of the files can be standard input ('-'); name the others")


def check_same_length(path: FilePath, count: int, other: FilePath, other_count: int) -> None:
    if count != other_count:
        hint = " (an empty line counts, even at the end)" if abs(count - other_count) == 1 else ""
        raise ArgumentError(
            f"{name_of(other)} has {other_count:,} sentence{'s' * (other_count != 1)} but "
            f"{name_of(path)} has {count:,}; the files must pair up one to one{hint}"
        )


def _recognise(lines: Iterator[Line], name: str) -> tuple[_TreeFormat | None, Iterator[Line]]:
    """The format of the lines, and the same lines again."""
    texts, lines = opening_of(lines)
    ahead = list(islice(lines, len(texts) + _PROLOGUE_LINES)) if texts and is_tiger(texts) else []
    if kind := format_of_text("\n".join([line for _, line in ahead] or texts)):
        raise TreewayError(
            f"{name} is {kind}, which only `train` and `translate` read, and not from a pipe"
        )
    lines = chain(ahead, lines)
    found = next((trees for trees in _TREE_FORMATS if texts and trees.recognises(texts)), None)
    return found, lines


def file_lines(
    given: object, encoding: str | None, *, compose: bool = True
) -> Iterator[Line] | None:
    """As `read_lines` gives them, from an open file too. None if it is no file."""
    if isinstance(given, str | os.PathLike):
        return read_lines(given, encoding, compose=compose)
    return _open_lines(given, compose) if isinstance(given, io.TextIOBase) else None


def _open_lines(file: io.TextIOBase, compose: bool) -> Iterator[Line]:
    try:
        yield from enumerate((_tidied(line, compose) for line in file), 1)
    except (OSError, ValueError) as error:  # It is closed, or not in the encoding it was given.
        raise ArgumentError(f"{text_name(file, 'the file')} cannot be read: {error}") from None


def _tidied(line: str, compose: bool = True) -> str:
    line = line.rstrip("\r\n").replace("\ufeff", "")
    return composed(line) if compose else line

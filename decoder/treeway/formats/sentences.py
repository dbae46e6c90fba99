"""Sentences, texts and corpora from files in any format, which is recognised by content."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from treeway.corpus.parallel import Corpus, Pair
from treeway.corpus.sentence import Sentence
from treeway.corpus.text import Text
from treeway.errors import TreewayError
from treeway.files.lines import Line, line_error, opening_of, read_lines
from treeway.files.streams import FilePath, is_pipe, is_standard_stream, name_of
from treeway.formats.conllu import is_conllu, parse_conllu
from treeway.formats.penn import is_penn, parse_penn
from treeway.formats.text import parse_pairs, parse_text, split_words
from treeway.formats.tiger import is_tiger, parse_tiger
from treeway.progress import without_notices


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
    trees, lines = _recognise(lines)
    if trees and trees.parse is parse_penn:  # The only format that would look ahead.
        return parse_penn(lines, name, surface, at_once=at_once)
    return trees.parse(lines, name, surface) if trees else parse_text(lines, name)


def read_text(path: FilePath, encoding: str | None = None, *, surface: bool = False) -> Text:
    """All sentences of a file, as arrays."""
    numbered = parse_sentences(read_lines(path, encoding), name_of(path), surface)
    return Text.from_sentences(sentence for _, sentence in numbered)


def read_corpus(
    source: FilePath,
    target: FilePath | None = None,
    encoding: str | None = None,
    *,
    surface_target: bool = False,
) -> Corpus:
    """A corpus from one file a side or, without `target`, from one file with a pair a line."""
    if target is None:
        trees, lines = _recognise(read_lines(source, encoding))
        if trees:
            raise TreewayError(
                f"{name_of(source)} is {trees.name}, which holds one side only; "
                "name the file of translations after it"
            )
        return _corpus_of(parse_pairs(lines, name_of(source)))
    check_one_standard_input([source, target])
    sources = read_text(source, encoding)
    targets = read_text(target, encoding, surface=surface_target)
    check_same_length(source, len(sources), target, len(targets))
    return Corpus(sources, targets)


def check_one_standard_input(paths: Iterable[FilePath]) -> None:
    if sum(map(is_standard_stream, paths)) > 1:
        raise TreewayError("only one of the files can be standard input ('-'); name the others")


def check_same_length(path: FilePath, count: int, other: FilePath, other_count: int) -> None:
    if count != other_count:
        raise TreewayError(
            f"{name_of(other)} has {other_count:,} sentence{'s' * (other_count != 1)} but "
            f"{name_of(path)} has {count:,}; the files must pair up one to one"
            + " (an empty line counts, even at the end)"
            * (abs(count - other_count) == 1)
        )


def _corpus_of(pairs: Iterable[Pair]) -> Corpus:
    """The targets, plain text, wait as lines: as words they would take ten times the memory."""
    waiting = []

    def sources() -> Iterator[Sentence]:
        for source, target in pairs:
            waiting.append(" ".join(target.words))
            yield source

    targets = (Sentence(split_words(line)) for line in waiting)
    return Corpus(Text.from_sentences(sources()), Text.from_sentences(targets))


def _recognise(lines: Iterator[Line]) -> tuple[_TreeFormat | None, Iterator[Line]]:
    """The format of the lines, and the same lines again."""
    texts, lines = opening_of(lines)
    found = next((trees for trees in _TREE_FORMATS if texts and trees.recognises(texts)), None)
    return found, lines

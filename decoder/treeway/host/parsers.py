"""What a parser plugin must do, and the checked calls that the host makes.

A parser's options are the typed keyword arguments of its constructor. The host tokenises, so a
parser gets sentences of 1 to 2,000 words, some at a time and perhaps in another process.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from reprlib import repr as short
from typing import Protocol

from treeway.corpus.arrays import Arrays
from treeway.corpus.sentence import BrokenTree, Sentence
from treeway.errors import PluginError, blaming
from treeway.host.states import fit_state
from treeway.parallel.recipes import followed_by
from treeway.parallel.workers import parallel_map
from treeway.raw.segments import HYPHEN

_BATCH = 500


class Parser(Protocol):
    """Gives sentences their dependency trees."""

    name: str

    def parse(self, sentences: Sequence[Sentence], /) -> Iterable[Sentence]:
        """Each sentence again: the same words, with heads and perhaps tags and relations."""


class LearningParser(Parser, Protocol):
    """A parser with a state, which the host stores in the model folder."""

    def fit(self, trees: Sequence[Sentence], /) -> Arrays:
        """Make the state. `trees` are the corpus's own source trees; there may be none."""

    def load(self, state: Arrays, /) -> None:
        """Take up the state, before any call of `parse`."""


def fit_parser(parser: Parser, trees: Sequence[Sentence]) -> Arrays:
    """The parser's state, which is empty if it has no `fit`."""
    return fit_state(parser, _culprit(parser), trees)


def load_parser(parser: Parser, state: Arrays) -> None:
    if hasattr(parser, "load"):
        with blaming(_culprit(parser)):
            parser.load(state)
        followed_by(parser, partial(load_parser, state=state))


def parse(parser: Parser, sentences: Sequence[Sentence]) -> list[Sentence]:
    """A tree for each sentence. The empty ones keep their places, unseen by the parser."""
    culprit, asked = _culprit(parser), [_plain(each) for each in sentences if each.words]
    with blaming(culprit):
        try:
            trees = list(islice(parser.parse(asked), len(asked) + 1)) if asked else []
        except BrokenTree as error:
            raise PluginError(f"{culprit} gave heads that are no tree: {error}") from error
    if len(trees) != len(asked):
        raise PluginError(f"{culprit} must give one tree for each sentence")
    for sentence, tree in zip(asked, trees, strict=True):
        _check(tree, sentence, culprit)
    rest = iter(trees)
    return [replace(next(rest), words=s.words) if s.words else Sentence((), ()) for s in sentences]


def _plain(sentence: Sentence) -> Sentence:
    """Treebanks have one sign for the hyphen and the dash, which `--raw` tells apart."""
    if HYPHEN not in sentence.words:
        return sentence
    return replace(sentence, words=["-" if word == HYPHEN else word for word in sentence.words])


def parse_each(
    parser: Parser, sentences: Iterable[Sentence], jobs: int | None, batch: int = _BATCH
) -> Iterator[Sentence]:
    """The trees in order. Batches do not depend on `jobs`, so neither does a parser's rounding."""
    rest = iter(sentences)
    batches = iter(lambda: list(islice(rest, batch)), [])
    for trees in parallel_map(lambda some: parse(parser, some), batches, jobs):
        yield from trees


def _check(tree: object, sentence: Sentence, culprit: str) -> None:
    if not isinstance(tree, Sentence) or tree.heads is None:
        raise PluginError(f"{culprit} must give Sentences with heads, not {short(tree)}")
    if tuple(tree.words) != tuple(sentence.words):
        raise PluginError(
            f"{culprit} changed the words of {short(' '.join(sentence.words))}; it must keep them"
        )
    for label in (*tree.tags, *tree.relations):
        if not isinstance(label, str) or label.split() != [label]:
            raise PluginError(f"{culprit} gave the label {short(label)}; each must be one word")


def _culprit(parser: Parser) -> str:
    return f"the parser {parser.name!r}"

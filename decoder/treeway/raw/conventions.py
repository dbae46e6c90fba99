"""All that `--raw` learns about a corpus, and its use on the way in."""

import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import regex

from treeway.corpus.parallel import Corpus
from treeway.corpus.sentence import Sentence
from treeway.corpus.text import Text
from treeway.raw.asides import keeps_asides, own_pattern
from treeway.raw.casing import Capitals, Truecaser, learn_names, name_spans, sentences
from treeway.raw.memory import Memory
from treeway.raw.segments import Cutter, Layout, label_of
from treeway.raw.spacing import Spacing, Votes, votes_of
from treeway.raw.symptoms import is_tokenised
from treeway.raw.writing import Writing

_NUMBER = regex.compile(r"[-+−]?\d++(?:[ \u00a0\u202f.,:/–-]\d++)*+")


@dataclass(frozen=True)
class RawSettings:
    """These are the options `raw.*`."""

    pattern: str | None = None
    """A regular expression for further placeholders."""
    remember: bool = True
    """Whether a line that training saw with one translation gets it back."""

    def __post_init__(self) -> None:
        own_pattern(self.pattern)


@dataclass(frozen=True)
class Conventions:
    tokeniser: str
    casing: Truecaser
    """Those of the source."""
    names: frozenset[str]
    labels: frozenset[str]
    """The words such as *Note* that stood before a colon at the start of a line."""
    target: Writing

    def intact(self, words: Sequence[str]) -> list[range]:
        """The spans that a translation must repeat: names, numbers and currency signs."""
        spans = name_spans(words, self.names, self.casing)
        named = {at for span in spans for at in span}
        spans += [
            range(at, at + 1)
            for at, word in enumerate(words)
            if at not in named and (self.is_literal(word) or unicodedata.category(word[0]) == "Sc")
        ]
        return sorted(spans, key=lambda span: span.start)

    def is_literal(self, word: str) -> bool:
        return _NUMBER.fullmatch(word) is not None


class Side(NamedTuple):
    """One side's way from ordinary text to the words of the model."""

    cutter: Cutter
    casing: Truecaser

    def read(self, text: Text) -> Text:
        return _truecased(_cut(text, self.cutter), self.casing)


class Learnt(NamedTuple):
    conventions: Conventions
    source: Side
    target: Side
    corpus: Corpus
    """In the model's words."""


def learn(
    corpus: Corpus, languages: Sequence[str], cutters: Sequence[Cutter], tokeniser: str
) -> Learnt:
    """`tokeniser` names that of the source's cutter."""
    votes = Votes()
    sources, targets = _cut(corpus.source, cutters[0]), _cut(corpus.target, cutters[1], votes)
    source = Side(cutters[0], Truecaser.learn(_pairs(sources, targets), languages[0]))
    target = Side(cutters[1], Truecaser.learn(_pairs(targets, sources), languages[1]))
    shapes = ((source.casing.shape(s[sentences(s)[0]]), t) for s, t in _pairs(sources, targets))
    letters = "".join(corpus.target.vocabulary.words(corpus.target.ids.tolist()))
    writing = Writing(
        Spacing.learn(votes, languages[1]),
        Capitals.learn(shapes, target.casing),
        curly=letters.count("’") > letters.count("'"),
    )
    read = Corpus(_truecased(sources, source.casing), _truecased(targets, target.casing))
    names = frozenset(learn_names(_pairs(read.source, read.target)))
    labels = frozenset(filter(None, map(label_of, lines_of(corpus.source))))
    conventions = Conventions(tokeniser, source.casing, names, labels, writing)
    return Learnt(conventions, source, target, read)


def remember(corpus: Corpus, writing: Writing) -> Memory:
    """A translation that spoils its source's placeholders or markup is not worth repeating."""
    targets = lines_of(corpus.target)
    if has_tokens(corpus.target):
        targets = (writing.spaced(sentence.words) for sentence in corpus.target)
    pairs = zip(lines_of(corpus.source), targets, strict=True)
    return Memory.of(pair for pair in pairs if keeps_asides(*pair))


def has_tokens(text: Text) -> bool:
    return text.trees is not None or is_tokenised(text)


def lines_of(text: Text) -> Iterator[str]:
    return (" ".join(sentence.words) for sentence in text)


def _cut(text: Text, cutter: Cutter, votes: Votes | None = None) -> Text:
    """Without what is not language. `votes` gains the spacing that is seen."""
    if has_tokens(text):
        return Text.from_sentences(replace(s, words=_words(cutter.as_given(s.words))) for s in text)

    def cut(line: str) -> Sentence:
        layout = cutter.cut(line)
        for segment in layout.segments if votes is not None else ():
            votes.update(votes_of(segment))  # type: ignore[union-attr]
        return Sentence(_words(layout))

    return Text.from_sentences(map(cut, lines_of(text)))


def _words(layout: Layout) -> tuple[str, ...]:
    return tuple(word for segment in layout.segments for word in segment.words)


def _truecased(text: Text, casing: Truecaser) -> Text:
    return Text.from_sentences(replace(each, words=casing.truecase(each.words)) for each in text)


def _pairs(first: Text, second: Text) -> Iterator[tuple[Sequence[str], Sequence[str]]]:
    return ((one.words, other.words) for one, other in zip(first, second, strict=True))

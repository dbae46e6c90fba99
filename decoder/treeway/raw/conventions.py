"""All that `--raw` learns about a corpus, and its use on the way in."""

import re
import unicodedata
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import starmap
from typing import NamedTuple

from treeway.corpus.links import Links
from treeway.corpus.parallel import Corpus
from treeway.corpus.sentence import Sentence, line_of
from treeway.corpus.text import Text
from treeway.raw.apostrophes import curls
from treeway.raw.asides import identities, keeps_asides, own_pattern
from treeway.raw.casing import Capitals, Truecaser, sentences
from treeway.raw.linking import Placeholders, learn_companions, placeholder_links
from treeway.raw.memory import Memory
from treeway.raw.names import learn_names, name_spans
from treeway.raw.segments import Cutter, label_of
from treeway.raw.spacing import Spacing, Votes, votes_of
from treeway.raw.symptoms import is_tokenised
from treeway.raw.writing import Writing

_NUMBER = re.compile(r"[-+−]?\d++(?:[ \u00a0\u202f.,:/–-]\d++)*+")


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
    """How the corpus is written, which the model stores."""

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
        return _truecased(_cut(text, self.cutter).text, self.casing)


class Learnt(NamedTuple):
    """What training gets from ordinary text."""

    conventions: Conventions
    source: Side
    target: Side
    corpus: Corpus
    """In the model's words."""
    links: Links
    """Those between its placeholders."""


def learn(
    corpus: Corpus, languages: Sequence[str], cutters: Sequence[Cutter], tokeniser: str
) -> Learnt:
    """`tokeniser` names that of the source's cutter."""
    sources, in_sources, _ = _cut(corpus.source, cutters[0])
    targets, in_targets, votes = _cut(corpus.target, cutters[1], voting=True)
    source = Side(cutters[0], Truecaser.learn(_pairs(sources, targets), languages[0]))
    target = Side(cutters[1], Truecaser.learn(_pairs(targets, sources), languages[1], quotes=False))
    read = Corpus(_truecased(sources, source.casing), _truecased(targets, target.casing))
    shapes = ((source.casing.shape(s[sentences(s)[0]]), t) for s, t in _pairs(sources, targets))
    writing = Writing(
        Spacing.learn(votes, languages[1]),
        Capitals.learn(shapes, target.casing),
        curly=curls(corpus.target) > 0,
        companions=learn_companions(read),
    )
    names = frozenset(learn_names(_pairs(read.source, read.target)))
    labels = frozenset(filter(None, map(label_of, lines_of(corpus.source))))
    conventions = Conventions(tokeniser, source.casing, names, labels, writing)
    links = placeholder_links(in_sources, in_targets, len(corpus))
    return Learnt(conventions, source, target, read, links)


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


class _Cut(NamedTuple):
    text: Text
    """Without what is not language."""
    placeholders: Placeholders
    votes: Votes


def _cut(text: Text, cutter: Cutter, *, voting: bool = False) -> _Cut:
    placeholders: dict[int, dict[Hashable, int]] = {}
    votes, is_cut = Votes(), has_tokens(text)

    def cut(number: int, sentence: Sentence) -> Sentence:
        layout = cutter.as_given(sentence.words) if is_cut else cutter.cut(line_of(sentence))
        tokens = [token for segment in layout.segments for token in segment.tokens]
        if held := {at: token.text for at, token in enumerate(tokens) if token.stand_in}:
            placeholders[number] = dict(zip(identities(held.values()), held, strict=True))
        for segment in layout.segments if voting and not is_cut else ():
            votes.update(votes_of(segment))
        words = tuple(word for segment in layout.segments for word in segment.words)
        return replace(sentence, words=words) if is_cut else Sentence(words)

    return _Cut(Text.from_sentences(starmap(cut, enumerate(text))), placeholders, votes)


def _truecased(text: Text, casing: Truecaser) -> Text:
    return Text.from_sentences(replace(each, words=casing.truecase(each.words)) for each in text)


def _pairs(first: Text, second: Text) -> Iterator[tuple[Sequence[str], Sequence[str]]]:
    return ((one.words, other.words) for one, other in zip(first, second, strict=True))

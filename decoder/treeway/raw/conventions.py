"""How a corpus is written: all that `--raw` learns, and its use on the way in and out."""

import re
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

from treeway.corpus.parallel import Corpus
from treeway.corpus.sentence import Sentence
from treeway.corpus.text import Text
from treeway.raw.casing import (
    Truecaser,
    capitalise,
    has_capital,
    intact_spans,
    learn_names,
    sentence_starts,
)
from treeway.raw.spacing import Spacing, Votes, votes_of
from treeway.raw.symptoms import is_tokenised
from treeway.raw.tokenising import is_literal, tokenise

_APOSTROPHE = re.compile(r"(?<=\w)'|'(?=\w)")


def tokenised(sentence: Sentence, language: str, votes: Votes | None = None) -> Sentence:
    """A sentence with a tree has its tokens already. `votes` gains the spacing that is seen."""
    if sentence.heads is not None:
        return sentence
    tokens = tokenise(" ".join(sentence.words), language)
    if votes is not None:
        votes.update(votes_of(tokens))
    return Sentence(tuple(token.text for token in tokens))


@dataclass(frozen=True)
class Reading:
    """One side's way from ordinary text to the words of the model."""

    language: str
    casing: Truecaser

    @classmethod
    def learn(cls, text: Text, language: str, votes: Votes | None = None) -> tuple[Self, Text]:
        """And the text as it is then read."""
        text = _tokenised_text(text, language, votes)
        reading = cls(language, Truecaser.learn(_words(text)))
        return reading, Text.from_sentences(map(reading.truecased, text))

    def read(self, text: Text) -> Text:
        return Text.from_sentences(map(self.truecased, _tokenised_text(text, self.language)))

    def truecased(self, sentence: Sentence) -> Sentence:
        return replace(sentence, words=self.casing.truecase(sentence.words))


@dataclass(frozen=True)
class Writing:
    """The way back from the words of a translation to ordinary text."""

    spacing: Spacing
    capitals: bool
    """Whether sentences start with a capital."""
    curly: bool
    """Whether the apostrophe is ’."""

    @classmethod
    def learn(cls, text: Text, spacing: Spacing) -> Self:
        starts = [words[at] for words in _words(text) for at in sentence_starts(words)[:1]]
        letters = "".join(text.vocabulary.words(text.ids.tolist()))
        capitals = sum(map(has_capital, starts)) > sum(map(str.islower, starts))
        return cls(spacing, capitals, curly=letters.count("’") > letters.count("'"))

    def write(self, words: Sequence[str], verbatim: Container[str] = ()) -> str:
        gaps = self.spacing.gaps(words)
        if self.curly:
            words = [
                word if word in verbatim or is_literal(word) else _APOSTROPHE.sub("’", word)
                for word in words
            ]
        if self.capitals:
            words = capitalise(words, self.spacing.language)
        return "".join(gap + word for gap, word in zip(gaps, words, strict=True))


@dataclass(frozen=True)
class Conventions:
    source: Reading
    names: frozenset[str]
    target: Writing

    def intact(self, words: Sequence[str]) -> list[range]:
        """The spans of source words that a translation must repeat."""
        return intact_spans(words, self.names, self.source.casing)


def learn(corpus: Corpus, languages: Sequence[str]) -> tuple[Conventions, Reading, Corpus]:
    """The conventions, how to read more of the target side, and the corpus in the model's words."""
    votes = Votes()
    source, sources = Reading.learn(corpus.source, languages[0])
    target, targets = Reading.learn(corpus.target, languages[1], votes)
    names = frozenset(learn_names(zip(_words(sources), _words(targets), strict=True)))
    writing = Writing.learn(corpus.target, Spacing.learn(votes, languages[1]))
    return Conventions(source, names, writing), target, Corpus(sources, targets)


def _tokenised_text(text: Text, language: str, votes: Votes | None = None) -> Text:
    if text.trees is not None or is_tokenised(text):
        return text
    return Text.from_sentences(tokenised(sentence, language, votes) for sentence in text)


def _words(text: Text) -> Iterator[Sequence[str]]:
    return (sentence.words for sentence in text)

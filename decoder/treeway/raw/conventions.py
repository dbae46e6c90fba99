"""How a corpus is written: all that `--raw` learns, and its use on the way in and out."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Self

from treeway.corpus.parallel import Corpus
from treeway.corpus.sentence import Sentence
from treeway.corpus.text import Text
from treeway.raw.casing import Truecaser, capitalise, has_capital, sentence_starts
from treeway.raw.names import intact_positions, learn_names
from treeway.raw.spacing import Spacing
from treeway.raw.tokenising import Token, is_literal, tokenise

_APOSTROPHE = re.compile(r"(?<=\w)'|'(?=\w)")


def tokenised(sentence: Sentence, language: str) -> Sentence:
    """A sentence with a tree has its tokens already."""
    if sentence.heads is not None:
        return sentence
    return Sentence(tuple(token.text for token in tokenise(" ".join(sentence.words), language)))


@dataclass(frozen=True)
class Reading:
    """One side's way from ordinary text to the words of the model."""

    language: str
    casing: Truecaser

    def __call__(self, sentence: Sentence) -> Sentence:
        return self.truecased(tokenised(sentence, self.language))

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
    def learn(cls, text: Text, tokens: Sequence[Sequence[Token]], language: str) -> Self:
        """From a text and, if it was not tokenised already, the tokens of its sentences."""
        starts = [words[at] for words in _words(text) for at in sentence_starts(words)[:1]]
        written = "".join(text.vocabulary.words(text.ids.tolist()))
        return cls(
            Spacing.learn(tokens, language),
            capitals=sum(map(has_capital, starts)) > sum(map(str.islower, starts)),
            curly=written.count("’") > written.count("'"),
        )

    def __call__(self, words: Sequence[str]) -> str:
        if self.capitals:
            words = capitalise(words, self.spacing.language)
        gaps = self.spacing.gaps(words)
        if self.curly:
            words = [word if is_literal(word) else _APOSTROPHE.sub("’", word) for word in words]
        return "".join(gap + word for gap, word in zip(gaps, words, strict=True))


@dataclass(frozen=True)
class Conventions:
    source: Reading
    names: frozenset[str]
    target: Writing

    def intact(self, words: Sequence[str]) -> list[int]:
        """The positions of the source words that must be copied."""
        return intact_positions(words, self.names, self.source.casing)


def learn(corpus: Corpus, languages: Sequence[str]) -> tuple[Conventions, Reading, Corpus]:
    """The conventions, how to read more of the target side, and the corpus in the model's words."""
    sources = [tokenised(sentence, languages[0]) for sentence in corpus.source]
    tokens, targets = [], list(corpus.target)
    if corpus.target.trees is None:
        tokens = [tokenise(" ".join(words), languages[1]) for words in _words(targets)]
        targets = [Sentence([token.text for token in sentence]) for sentence in tokens]
    source = Reading(languages[0], Truecaser.learn(_words(sources)))
    target = Reading(languages[1], Truecaser.learn(_words(targets)))
    sources, targets = list(map(source.truecased, sources)), list(map(target.truecased, targets))
    names = frozenset(learn_names(zip(_words(sources), _words(targets), strict=True)))
    conventions = Conventions(source, names, Writing.learn(corpus.target, tokens, languages[1]))
    return conventions, target, Corpus.from_pairs(zip(sources, targets, strict=True))


def _words(sentences: Iterable[Sentence]) -> Iterable[Sequence[str]]:
    return (sentence.words for sentence in sentences)

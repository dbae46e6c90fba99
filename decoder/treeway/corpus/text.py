"""Many sentences in one language, as flat arrays, which are mapped from disk if they are large."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from treeway.corpus.arrays import GrowingRows, Ids, Indices, Offsets, Ragged, looked_up
from treeway.corpus.phrases import NO_PHRASES, GrowingPhraseTrees, PhraseTrees
from treeway.corpus.sentence import Sentence
from treeway.corpus.vocabulary import Vocabulary
from treeway.parallel.mapped import GrowingArray, pieces

NO_LABEL = "_"


@dataclass(frozen=True, eq=False)
class Trees:
    """The head, tag and relation of every token of a text.

    A head is a position in its own sentence, or -1. Tags and relations are ids in `labels`.
    """

    labels: Vocabulary
    heads: Ids
    tags: Ids
    relations: Ids


@dataclass(frozen=True, eq=False)
class Text:
    """One side of a corpus: its `Sentence`s, held as arrays of word ids.

    Sentence `i` is `ids[offsets[i]:offsets[i + 1]]`. Indexing and iterating give `Sentence`s.
    """

    vocabulary: Vocabulary
    ids: Ids
    offsets: Offsets
    trees: Trees | None = None
    phrases: PhraseTrees | None = None

    @classmethod
    def from_sentences(cls, sentences: Iterable[Sentence]) -> Self:
        """A text of these sentences, with each kind of tree that all with words have."""
        growing = GrowingText()
        for sentence in sentences:
            growing.add(sentence)
        return cls(**vars(growing.finished()))

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __getitem__(self, number: int) -> Sentence:
        number = range(len(self))[number]
        tokens = slice(self.offsets[number], self.offsets[number + 1])
        words = self.vocabulary.words(self.ids[tokens].tolist())
        phrases = None if self.phrases is None else self.phrases[number]
        if self.trees is None:
            return Sentence(words, phrases=phrases)
        return Sentence(
            words,
            tuple(self.trees.heads[tokens].tolist()),
            self.trees.labels.words(self.trees.tags[tokens].tolist()),
            self.trees.labels.words(self.trees.relations[tokens].tolist()),
            phrases,
        )

    def __iter__(self) -> Iterator[Sentence]:
        return map(self.__getitem__, range(len(self)))

    @property
    def lengths(self) -> Offsets:
        """The number of words in each sentence."""
        return np.diff(self.offsets)

    def word_counts(self) -> Offsets:
        """How often each word of the vocabulary occurs."""
        counts = np.zeros(len(self.vocabulary), np.int64)
        for ids in pieces(self.ids):
            counts += np.bincount(ids, minlength=len(counts))
        return counts

    def take(self, numbers: Indices) -> "Text":
        """A copy of the given sentences, in that order, with the same vocabularies."""

        def taken(column: Ids) -> Ragged:
            return Ragged(np.ascontiguousarray(column, np.int32), self.offsets).take(numbers)

        words, trees = taken(self.ids), self.trees
        if trees:
            columns = (trees.heads, trees.tags, trees.relations)
            trees = Trees(trees.labels, *(taken(column).values for column in columns))
        phrases = self.phrases and self.phrases.take(numbers)
        return Text(self.vocabulary, words.values, words.offsets, trees, phrases)


class GrowingText:
    """Makes a `Text` sentence by sentence."""

    def __init__(self) -> None:
        self._vocabulary, self._labels, self._words = Vocabulary(), Vocabulary(), GrowingRows()
        self._heads, self._tags, self._relations = GrowingArray(), GrowingArray(), GrowingArray()
        self._phrases: GrowingPhraseTrees | None = GrowingPhraseTrees()

    def add(self, sentence: Sentence) -> None:
        self._words.add(map(self._vocabulary.add, sentence.words))
        if self._phrases and (sentence.phrases or not sentence):
            self._phrases.add(sentence.phrases or NO_PHRASES)
        else:
            self._phrases = None
        if sentence.heads is not None:
            label, unlabelled = self._labels.add, [NO_LABEL] * len(sentence)
            self._heads.extend(sentence.heads)
            self._tags.extend(map(label, sentence.tags or unlabelled))
            self._relations.extend(map(label, sentence.relations or unlabelled))

    def finished(self) -> Text:
        words, trees = self._words.finished(), None
        if len(self._heads) == len(words.values):
            columns = (self._heads, self._tags, self._relations)
            trees = Trees(self._labels, *(column.finished() for column in columns))
        phrases = self._phrases.finished() if self._phrases and len(words.values) else None
        return Text(self._vocabulary, words.values, words.offsets, trees, phrases)


class Numbering(NamedTuple):
    """A text's words, its tags and relations, and its phrase labels, each in the order of ids."""

    words: list[str]
    labels: list[str]
    phrase_labels: list[str]

    @classmethod
    def of(cls, text: Text) -> Self:
        return cls(
            list(text.vocabulary),
            list(text.trees.labels) if text.trees else [],
            list(text.phrases.vocabulary) if text.phrases else [],
        )


def renumbered(text: Text, earlier: Numbering) -> Text:
    """The same sentences. What `earlier` does not list gets the ids that follow."""
    vocabulary, ids = _extended(earlier.words, text.vocabulary)
    text = replace(text, vocabulary=vocabulary, ids=looked_up(ids, text.ids))
    if trees := text.trees:
        labels, ids = _extended(earlier.labels, trees.labels)
        tags, relations = looked_up(ids, trees.tags), looked_up(ids, trees.relations)
        text = replace(text, trees=Trees(labels, trees.heads, tags, relations))
    if phrases := text.phrases:
        labels, ids = _extended(earlier.phrase_labels, phrases.vocabulary)
        rows = Ragged(looked_up(ids, phrases.labels.values), phrases.labels.offsets)
        text = replace(text, phrases=replace(phrases, vocabulary=labels, labels=rows))
    return text


def _extended(first: Iterable[str], then: Vocabulary) -> tuple[Vocabulary, Ids]:
    """One vocabulary of both, and the new id for each id of `then`."""
    vocabulary = Vocabulary(first)
    return vocabulary, np.fromiter(map(vocabulary.add, then), np.int32, len(then))

"""Gives a text the ids that its words and labels had in an earlier one."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np

from treeway.corpus.arrays import Ids, Ragged
from treeway.corpus.text import Text, Trees
from treeway.corpus.vocabulary import Vocabulary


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
    text = replace(text, vocabulary=vocabulary, ids=ids[text.ids])
    if trees := text.trees:
        labels, ids = _extended(earlier.labels, trees.labels)
        text = replace(
            text, trees=Trees(labels, trees.heads, ids[trees.tags], ids[trees.relations])
        )
    if phrases := text.phrases:
        labels, ids = _extended(earlier.phrase_labels, phrases.vocabulary)
        rows = Ragged(ids[phrases.labels.values], phrases.labels.offsets)
        text = replace(text, phrases=replace(phrases, vocabulary=labels, labels=rows))
    return text


def _extended(first: Iterable[str], then: Vocabulary) -> tuple[Vocabulary, Ids]:
    """One vocabulary of both, and the new id for each id of `then`."""
    vocabulary = Vocabulary(first)
    return vocabulary, np.fromiter(map(vocabulary.add, then), np.int32, len(then))

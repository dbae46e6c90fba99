"""Gives a text the ids that its words and labels had in an earlier one."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from treeway.corpus.arrays import Ids
from treeway.corpus.text import Text, Trees
from treeway.corpus.vocabulary import Vocabulary


def renumbered(text: Text, words: Iterable[str], labels: Iterable[str]) -> Text:
    """The same sentences, with vocabularies that begin with `words` and `labels`."""
    vocabulary, word_ids = _extended(words, text.vocabulary)
    text = replace(text, vocabulary=vocabulary, ids=word_ids[text.ids])
    if (trees := text.trees) is None:
        return text
    all_labels, label_ids = _extended(labels, trees.labels)
    trees = Trees(all_labels, trees.heads, label_ids[trees.tags], label_ids[trees.relations])
    return replace(text, trees=trees)


def _extended(first: Iterable[str], then: Vocabulary) -> tuple[Vocabulary, Ids]:
    """One vocabulary of both, and the new id for each id of `then`."""
    vocabulary = Vocabulary(first)
    return vocabulary, np.fromiter(map(vocabulary.add, then), np.int32, len(then))

"""Counts the n-grams of a text, one order from the one below."""

from dataclasses import dataclass

import numpy as np

from treeway.corpus.arrays import Ids, Mask, offsets_of, ranges
from treeway.corpus.text import Text
from treeway.lm.spelling import END, START, UNKNOWN, spelling

MARKERS = (UNKNOWN, START, END)
"""The first words of every model, and so its first unigrams."""
UNKNOWN_ID, START_ID, END_ID = range(len(MARKERS))


@dataclass(frozen=True, eq=False)
class NgramCounts:
    """The distinct n-grams of one order, sorted by their words' ids.

    `contexts` and `suffixes` number (n-1)-grams: the n-gram without its last word, and without
    its first. Below the unigrams there is only the empty n-gram, number 0.
    """

    contexts: Ids
    suffixes: Ids
    last_words: Ids
    counts: Ids
    starts_sentence: Mask


def count_ngrams(text: Text, order: int) -> tuple[list[str], list[NgramCounts]]:
    """The model's words by id, and the counts of each order from 1 to `order`."""
    words, tokens = _marked_tokens(text)
    ids = np.arange(len(words), dtype=np.int32)
    empty = np.zeros_like(ids)
    counts = np.bincount(tokens, minlength=len(words)).astype(np.int32)
    orders = [NgramCounts(empty, empty, ids, counts, ids == START_ID)]

    # `ending_at[i]` numbers the n-gram that ends at token i, for each i in `ends`.
    ends, ending_at = np.arange(len(tokens)), tokens.copy()
    for _ in range(1, order):
        ends = ends[tokens[ends] != END_ID] + 1
        keys = ending_at[ends - 1].astype(np.int64) * len(words) + tokens[ends]
        distinct, numbers, frequencies = np.unique(keys, return_inverse=True, return_counts=True)
        contexts, last_words = (part.astype(np.int32) for part in np.divmod(distinct, len(words)))
        suffixes = np.empty_like(contexts)
        suffixes[numbers] = ending_at[ends]
        ending_at[ends] = numbers
        starts = orders[-1].starts_sentence[contexts]
        orders.append(
            NgramCounts(contexts, suffixes, last_words, frequencies.astype(np.int32), starts)
        )
    return words, orders


def _marked_tokens(text: Text) -> tuple[list[str], Ids]:
    """The words that occur, and the text in their ids with each sentence's start and end marked."""
    # Part of a text keeps the whole text's vocabulary, so some words may not occur.
    occurs = np.bincount(text.ids, minlength=len(text.vocabulary)) > 0
    words = [*MARKERS, *map(spelling, text.vocabulary.words(np.flatnonzero(occurs).tolist()))]
    new_ids = len(MARKERS) + offsets_of(occurs)
    offsets = offsets_of(text.lengths + 2)
    tokens = np.full(offsets[-1], END_ID, np.int32)
    tokens[offsets[:-1]] = START_ID
    tokens[ranges(offsets[:-1] + 1, text.lengths)] = new_ids[text.ids]
    return words, tokens

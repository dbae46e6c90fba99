"""Word translation probabilities by relative frequency of links, in Moses's two files.

A line is `word given probability`. `lex.f2e` has target words given source words, and `lex.e2f`
the reverse. An unlinked word pairs with `NULL`. Words have the escapes of Moses's phrase tables,
and the word *NULL* has one for its first letter.
"""

from collections.abc import Iterator

import numpy as np

from treeway.corpus.arrays import Offsets
from treeway.corpus.escapes import as_moses
from treeway.corpus.links import Links, swapped
from treeway.corpus.parallel import Corpus
from treeway.corpus.text import Text

_SHARD_TOKENS = 500_000


def lexical_table(corpus: Corpus, links: Links, *, reverse: bool = False) -> Iterator[str]:
    """The lines of `lex.f2e`, or with `reverse` of `lex.e2f`: each word's likeliest first."""
    corpus = Corpus(as_moses(corpus.source), as_moses(corpus.target))
    if reverse:
        corpus = Corpus(corpus.target, corpus.source)
        links = swapped(links)
    given_words, produced_words = _spellings(corpus.source), _spellings(corpus.target)
    width = len(produced_words)
    pairs, counts = np.zeros((2, 0), np.int64)
    for numbers in np.array_split(corpus.learnable(), 1 + len(corpus.source.ids) // _SHARD_TOKENS):
        events = _events(corpus.take(numbers), links.take(numbers), width)
        more, times = np.unique(events, return_counts=True)
        pairs, places = np.unique(np.append(pairs, more), return_inverse=True)
        counts = np.bincount(places, np.append(counts, times)).astype(np.int64)
    conditions, outcomes = np.divmod(pairs, width)
    probabilities = counts / np.bincount(conditions, counts)[conditions]
    order = np.lexsort((-counts, conditions))
    columns = (column[order].tolist() for column in (outcomes, conditions, probabilities))
    for outcome, condition, probability in zip(*columns, strict=True):
        yield f"{produced_words[outcome]} {given_words[condition]} {probability:.7g}\n"


def _events(corpus: Corpus, links: Links, width: int) -> Offsets:
    """For each link and each unlinked word, the given word times `width`, plus the other."""
    given, produced = corpus.source, corpus.target
    given_tokens, produced_tokens = links.tokens(corpus)
    events = [
        _numbers(given, given_tokens) * width + _numbers(produced, produced_tokens),
        _unlinked(given, given_tokens) * width,
        _unlinked(produced, produced_tokens),
    ]
    return np.concatenate(events)


def _spellings(text: Text) -> list[str]:
    """NULL has the number 0, and each word its id plus 1."""
    return ["NULL", *("&#78;ULL" if word == "NULL" else word for word in text.vocabulary)]


def _numbers(text: Text, tokens: Offsets) -> Offsets:
    return text.ids[tokens].astype(np.int64) + 1


def _unlinked(text: Text, linked: Offsets) -> Offsets:
    return _numbers(text, np.flatnonzero(np.bincount(linked, minlength=len(text.ids)) == 0))

"""Word translation probabilities by relative frequency of links, in Moses's two files.

A line is `word given probability`. `lex.f2e` has target words given source words, and `lex.e2f`
the reverse. An unlinked word pairs with `NULL`. Words have the escapes of Moses's phrase tables,
and the word *NULL* has one for its first letter.
"""

from collections.abc import Iterator

import numpy as np

from treeway.corpus.arrays import Offsets
from treeway.corpus.escapes import as_moses
from treeway.corpus.links import Links
from treeway.corpus.parallel import Corpus
from treeway.corpus.text import Text


def lexical_table(corpus: Corpus, links: Links, *, reverse: bool = False) -> Iterator[str]:
    """The lines of `lex.f2e`, or with `reverse` of `lex.e2f`: each word's likeliest first."""
    learnable = corpus.learnable()
    corpus, links = corpus.take(learnable), links.take(learnable)
    given, produced = as_moses(corpus.source), as_moses(corpus.target)
    given_tokens, produced_tokens = links.tokens(corpus)
    if reverse:
        given, produced = produced, given
        given_tokens, produced_tokens = produced_tokens, given_tokens
    given_words, produced_words = _spellings(given), _spellings(produced)
    width = len(produced_words)
    events = [
        _numbers(given, given_tokens) * width + _numbers(produced, produced_tokens),
        _unlinked(given, given_tokens) * width,
        _unlinked(produced, produced_tokens),
    ]
    pairs, counts = np.unique(np.concatenate(events), return_counts=True)
    conditions, outcomes = np.divmod(pairs, width)
    probabilities = counts / np.bincount(conditions, counts)[conditions]
    order = np.lexsort((-counts, conditions))
    columns = (column[order].tolist() for column in (outcomes, conditions, probabilities))
    for outcome, condition, probability in zip(*columns, strict=True):
        yield f"{produced_words[outcome]} {given_words[condition]} {probability:.7g}\n"


def _spellings(text: Text) -> list[str]:
    """NULL has the number 0, and each word its id plus 1."""
    return ["NULL", *("&#78;ULL" if word == "NULL" else word for word in text.vocabulary)]


def _numbers(text: Text, tokens: Offsets) -> Offsets:
    return text.ids[tokens].astype(np.int64) + 1


def _unlinked(text: Text, linked: Offsets) -> Offsets:
    return _numbers(text, np.flatnonzero(np.bincount(linked, minlength=len(text.ids)) == 0))

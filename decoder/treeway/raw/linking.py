"""Word links that are surer than an aligner's, where what was set aside depends on them."""

from collections.abc import Hashable, Mapping, Sequence

import numpy as np

from treeway.corpus.arrays import offsets_of, row_numbers, runs
from treeway.corpus.links import Links
from treeway.corpus.parallel import Corpus
from treeway.corpus.text import Text

Placeholders = Mapping[int, Mapping[Hashable, int]]
"""For the number of each line that has any, the position of each by its identity."""

_SAMPLE = 20_000
_SURE = 0.6
"""The least Dice coefficient of two words that go together."""
_NEAR = 3
"""How many words from its origin a word may be relinked."""


def placeholder_links(source: Placeholders, target: Placeholders, size: int) -> Links:
    """The model sees one stand-in for many, so no aligner could tell that `%2$s` came first."""
    return Links.from_lists(
        [(i, target[n][key]) for key, i in source[n].items() if key in target[n]]
        if n in source and n in target
        else ()
        for n in range(size)
    )


def pinned(links: Links, known: Links, corpus: Corpus) -> Links:
    """The words of the `known` links have those, and no others."""
    shards = (np.arange(*run) for run in runs(corpus.source.offsets))
    return Links.concatenate(_pinned(links.take(n), known.take(n), corpus.take(n)) for n in shards)


def _pinned(links: Links, known: Links, corpus: Corpus) -> Links:
    (source, target), (known_source, known_target) = links.tokens(corpus), known.tokens(corpus)
    parts = links.where(~(np.isin(source, known_source) | np.isin(target, known_target))), known
    pairs = np.concatenate([row_numbers(part.offsets) for part in parts])
    both = Links.concatenate(parts)
    order = np.lexsort((both.target, both.source, pairs))
    offsets = offsets_of(np.bincount(pairs, minlength=len(links)))
    return Links(both.source[order], both.target[order], offsets)


def learn_companions(corpus: Corpus) -> dict[str, str]:
    """For a target word, the source word that it goes with, if each is the other's clear best."""
    from scipy.sparse import csr_array

    sample = corpus.take(np.arange(0, len(corpus), len(corpus) // _SAMPLE + 1))

    def occurrences(text: Text) -> "csr_array[np.float32]":
        cells = (np.ones(len(text.ids), np.float32), (row_numbers(text.offsets), text.ids))
        return csr_array(cells, shape=(len(text), len(text.vocabulary))).sign()

    sources, targets = occurrences(sample.source), occurrences(sample.target)
    together = (sources.T @ targets).tocoo()
    dice = 2 * together.data / (sources.sum(0)[together.row] + targets.sum(0)[together.col])
    sure = (together.data > 1) & (dice >= _SURE)
    rows, columns, dice = together.row[sure], together.col[sure], dice[sure]
    is_best = np.ones(len(dice), np.bool_)
    for ids, text in ((rows, sample.source), (columns, sample.target)):
        best = np.zeros(len(text.vocabulary), dice.dtype)
        np.maximum.at(best, ids, dice)
        is_top = dice == best[ids]
        is_best &= is_top & (np.bincount(ids[is_top], minlength=len(best))[ids] == 1)
    words = sample.target.vocabulary.words(columns[is_best].tolist())
    companions = sample.source.vocabulary.words(rows[is_best].tolist())
    return dict(sorted(zip(words, companions, strict=True)))


def relinked(
    words: Sequence[str],
    origins: Sequence[int],
    source: Sequence[str],
    companions: Mapping[str, str],
) -> list[int]:
    """A word goes to its companion or its own copy, if that stands near its origin.

    The links inside a rule are an aligner's, which on little text takes *red ball* and *ballon
    rouge* to be in the same order. A fixed name has all its words linked to one.
    """
    found = list(origins)
    for at, (word, origin) in enumerate(zip(words, origins, strict=True)):
        near = range(max(0, origin - _NEAR), min(len(source), origin + _NEAR + 1))
        fitting = [i for i in near if source[i] in (word, companions.get(word))]
        if origin >= 0 and len(fitting) == 1:
            found[at] = fitting[0]
    return found

"""How alike a source and a target sentence are, learnt from a thousand sound pairs.

Each sentence is written as a mixture of the sound pairs' sentences in its own language, by ridge
regression on character n-grams. Translations need the same mixture. N-grams serve ordinary text,
rich morphology and scripts without spaces alike.
"""

import numpy as np

from treeway.corpus.arrays import Floats, Offsets, Ragged
from treeway.corpus.text import Text

_NGRAM_SIZES = (2, 4)
_RIDGE = 3.0
_TINY = 1e-9


def mixtures(text: Text, sound: Offsets, asked: Offsets) -> Floats:
    """A unit vector for each `asked` sentence, with a weight for each `sound` one."""
    distinct = np.unique(asked)
    products = _products(text.take(np.concatenate([sound, distinct])), len(sound))
    among_sound, with_asked = np.split(products, [len(sound)])
    among_sound[np.diag_indices(len(sound))] += _RIDGE
    weights = np.linalg.solve(among_sound, with_asked.T).T
    weights /= np.linalg.norm(weights, axis=1, keepdims=True) + _TINY
    return np.asarray(weights[np.searchsorted(distinct, asked)])


def _products(text: Text, count: int) -> Floats:
    """The cosine of each sentence with the first `count`. Rare n-grams weigh more."""
    from scipy.sparse import csr_array  # Slow to import, and most corpora never need it.

    words, ids = np.unique(text.ids, return_inverse=True)
    numbers: dict[str, int] = {}
    ngrams = Ragged.from_rows(
        [numbers.setdefault(ngram, len(numbers)) for ngram in _ngrams(text.vocabulary[word])]
        for word in words.tolist()
    ).take(ids)
    ones, shape = np.ones(len(ngrams.values), np.float32), (len(text), len(numbers))
    vectors = csr_array((ones, ngrams.values, ngrams.offsets[text.offsets]), shape)
    vectors.sum_duplicates()
    vectors.data[:] = np.log(len(text) / np.bincount(vectors.indices)[vectors.indices])
    lengths = np.sqrt((vectors * vectors).sum(axis=1)) + _TINY
    vectors.data /= np.repeat(lengths, np.diff(vectors.indptr))
    return np.asarray((vectors @ vectors[:count].T).toarray())


def _ngrams(word: str) -> list[str]:
    word = f" {word.casefold()} "
    return [word[i : i + n] for n in _NGRAM_SIZES for i in range(max(len(word) - n, 0) + 1)]

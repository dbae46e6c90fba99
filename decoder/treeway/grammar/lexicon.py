"""Word translation probabilities counted from links, and the lexical weights of rules."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from treeway.corpus.arrays import Floats, Offsets, Ragged
from treeway.corpus.links import Links
from treeway.corpus.parallel import Corpus
from treeway.grammar import kernels

_SHARD_TOKENS = 500_000


@dataclass(frozen=True, eq=False)
class Lexicon:
    """Word translation probabilities, counted from the links of a corpus.

    w(t|s) and w(s|t) for the linked word pairs, and each word's chance of having no link.

    Row `s` of `partners` holds the sorted target words that source word `s` is linked to;
    `direct` and `inverse` run parallel to its values.
    """

    partners: Ragged
    direct: Floats
    inverse: Floats
    source_from_null: Floats
    target_from_null: Floats

    @classmethod
    def count(cls, corpus: Corpus, links: Links) -> Self:
        sizes = len(corpus.source.vocabulary), len(corpus.target.vocabulary)
        keys, counts = np.zeros((2, 0), np.int64)
        source_unlinked, target_unlinked = (np.zeros(size, np.int64) for size in sizes)
        for pairs in corpus.shards(_SHARD_TOKENS):
            source, target = corpus.source.take(pairs), corpus.target.take(pairs)
            i, j = links.take(pairs).tokens(Corpus(source, target))
            linked = source.ids[i].astype(np.int64) << 32 | target.ids[j]
            more, times = np.unique(linked, return_counts=True)
            keys, numbers = np.unique(np.append(keys, more), return_inverse=True)
            counts = np.bincount(numbers, np.append(counts, times)).astype(np.int64)
            source_unlinked += np.bincount(np.delete(source.ids, i), minlength=sizes[0])
            target_unlinked += np.bincount(np.delete(target.ids, j), minlength=sizes[1])
        sources, targets = keys >> 32, keys & 0xFFFFFFFF
        source_totals, source_from_null = _totals(sources, counts, source_unlinked)
        target_totals, target_from_null = _totals(targets, counts, target_unlinked)
        offsets = np.searchsorted(sources, np.arange(len(corpus.source.vocabulary) + 1))
        return cls(
            Ragged(targets.astype(np.int32), offsets),
            (counts / source_totals[sources]).astype(np.float32),
            (counts / target_totals[targets]).astype(np.float32),
            source_from_null,
            target_from_null,
        )

    def strengths(self, corpus: Corpus, links: Links) -> Floats:
        """For each link, w(t|s) times w(s|t). The corpus may be a part of the counted one."""
        source_tokens, target_tokens = links.tokens(corpus)
        found = np.empty(len(source_tokens), np.float32)
        kernels.LexiconLookup(self).strengths(
            corpus.source.ids[source_tokens], corpus.target.ids[target_tokens], found
        )
        return found

    def weights(self, source_words: Ragged, target_words: Ragged) -> Floats:
        """Two columns, with a row a rule: its direct and its inverse lexical weight.

        Each is a product over one side's words, each explained by its likeliest partner on the
        other side or by none.
        """
        weights = np.empty((len(source_words), 2), np.float32)
        kernels.LexiconLookup(self).weights(
            source_words.values, source_words.offsets, target_words.values, target_words.offsets,
            weights,
        )  # fmt: skip
        return weights


def _totals(words: Offsets, links: Offsets, unlinked: Offsets) -> tuple[Offsets, Floats]:
    """How often each word is counted, with links or without, and its share of all the unlinked."""
    totals = np.bincount(words, links, len(unlinked)).astype(np.int64) + unlinked
    return totals, (unlinked / max(unlinked.sum(), 1)).astype(np.float32)

"""Word translation probabilities counted from links, and the lexical weights of rules."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from treeway.corpus.arrays import Floats, Ids, Offsets, Ragged
from treeway.corpus.links import Links
from treeway.corpus.parallel import Corpus
from treeway.corpus.text import Text
from treeway.grammar import lexicon_kernel


@dataclass(frozen=True, eq=False)
class Lexicon:
    """w(t|s) and w(s|t) for the linked word pairs, and each word's chance of having no link.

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
        source_tokens, target_tokens = links.tokens(corpus)
        width = len(corpus.target.vocabulary)
        keys = corpus.source.ids[source_tokens].astype(np.int64) * width
        keys, counts = np.unique(keys + corpus.target.ids[target_tokens], return_counts=True)
        sources, targets = np.divmod(keys, max(width, 1))
        source_totals, source_from_null = _totals(corpus.source, source_tokens)
        target_totals, target_from_null = _totals(corpus.target, target_tokens)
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
        lexicon_kernel.Lookup(self).strengths(
            corpus.source.ids[source_tokens], corpus.target.ids[target_tokens], found
        )
        return found

    def weights(self, source_words: Ragged, target_words: Ragged) -> Floats:
        """Two columns, with a row a rule: its direct and its inverse lexical weight.

        Each is a product over one side's words, each explained by its likeliest partner on the
        other side or by none.
        """
        weights = np.empty((len(source_words), 2), np.float32)
        lexicon_kernel.Lookup(self).weights(
            source_words.values, source_words.offsets, target_words.values, target_words.offsets,
            weights,
        )  # fmt: skip
        return weights


def _totals(text: Text, linked_tokens: Offsets) -> tuple[Offsets, Floats]:
    """How often each word is counted, with links or without, and its share of all the unlinked."""
    size = len(text.vocabulary)
    unlinked_ids: Ids = np.delete(text.ids, linked_tokens)
    unlinked = np.bincount(unlinked_ids, minlength=size)
    totals = np.bincount(text.ids[linked_tokens], minlength=size) + unlinked
    return totals, (unlinked / max(len(unlinked_ids), 1)).astype(np.float32)

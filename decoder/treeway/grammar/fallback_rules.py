"""Rules for the words that were never extracted on their own, and would else be copied."""

import numpy as np

from treeway.corpus.arrays import Floats, Ragged, row_numbers
from treeway.grammar.lexicon import Lexicon
from treeway.grammar.span_code import lone_words
from treeway.grammar.symbols import RuleBatch


def backstop_rules(lexicon: Lexicon) -> tuple[RuleBatch, Floats]:
    """Each linked word with its best partner, as if seen once."""
    words = row_numbers(lexicon.partners.offsets)
    order = np.lexsort((-lexicon.direct * lexicon.inverse, words))
    best = order[np.diff(words[order], prepend=-1) > 0]
    direct, inverse = lexicon.direct[best], lexicon.inverse[best]
    scores = np.column_stack([direct / 2, inverse / 2, direct, inverse, np.ones_like(direct)])
    alone = Ragged(words[best].astype(np.int32), np.arange(len(best) + 1))
    return RuleBatch(alone, lone_words(lexicon.partners.values[best])), scores


def with_backstops(
    rules: tuple[RuleBatch, Floats], backstops: tuple[RuleBatch, Floats], hashes: range
) -> tuple[RuleBatch, Floats]:
    """The rules of a range of hashes, and the backstops of that range whose word has no rule."""
    (batch, scores), (spare, spare_scores) = rules, backstops
    own, sources = spare.sources.hashes(), batch.sources
    covered = sources.values[sources.offsets[:-1][sources.lengths == 1]]
    inside = (own >= hashes.start) & (own <= hashes.stop - 1)
    rows = np.flatnonzero(inside & ~np.isin(spare.sources.values, covered))
    added = RuleBatch(*(side.take(rows) for side in spare))
    return RuleBatch.concatenate([batch, added]), np.vstack([scores, spare_scores[rows]])

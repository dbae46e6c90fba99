"""Rules for the words that were never extracted on their own, and would else be copied."""

import numpy as np

from treeway.corpus.arrays import Floats, Ragged, row_numbers
from treeway.grammar.lexicon import Lexicon
from treeway.grammar.span_code import lone_words
from treeway.grammar.symbols import RuleBatch


def backstop_rules(sources: Ragged, lexicon: Lexicon) -> tuple[RuleBatch, Floats]:
    """Each linked word that is not among `sources` gets its best partner, as if seen once."""
    words = row_numbers(lexicon.partners.offsets)
    order = np.lexsort((-lexicon.direct * lexicon.inverse, words))
    best = order[np.diff(words[order], prepend=-1) > 0]
    best = best[~np.isin(words[best], sources.values[sources.offsets[:-1][sources.lengths == 1]])]
    direct, inverse = lexicon.direct[best], lexicon.inverse[best]
    scores = np.column_stack([direct / 2, inverse / 2, direct, inverse, np.ones_like(direct)])
    alone = Ragged(words[best].astype(np.int32), np.arange(len(best) + 1))
    return RuleBatch(alone, lone_words(lexicon.partners.values[best])), scores

"""Gives counted rules their scores, and drops those that are not worth keeping."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from treeway.corpus.arrays import Floats, Hashes, Ragged, row_numbers
from treeway.errors import TreewayError
from treeway.grammar.counts import Counts, run_starts
from treeway.grammar.kernels import lone_words
from treeway.grammar.kinds import RuleKind
from treeway.grammar.lexicon import Lexicon
from treeway.grammar.symbols import RuleBatch

_MORE_FOR_A_WORD = 5
"""A single word keeps so many times the rules of another source side."""


@dataclass(frozen=True)
class RuleSettings:
    """How counts become a table. These are the options `rules.*`."""

    smoothing: float = 1.0
    """M in P(T|S) = c(T, S) / (c(S) + M) (Lin 2004, section 3.4)."""
    limit: int = 20
    """Rules kept for one source side. A single word keeps five times as many."""
    rare_arcs: int = 1
    """A path that was seen only once is kept if it has no wildcard and at most this many arcs."""
    rare_words: int = 4
    """Likewise for a phrase or a tree: it must have no site, and at most this many words."""
    compact_from: int = 250_000
    """From so many source words in the corpus, a model's tables are compacted."""

    def __post_init__(self) -> None:
        others = (self.smoothing, self.rare_arcs, self.rare_words, self.compact_from)
        if self.limit < 1 or min(others) < 0:
            raise TreewayError("rules.limit must be positive, and the other rules.* not negative")

    def rare_size(self, kind: RuleKind) -> int:
        """The most words in a source side that is kept though it was seen only once."""
        return self.rare_arcs + 1 if kind is RuleKind.PATH else self.rare_words


class Scored(NamedTuple):
    """The rules that one range of hashes keeps, with all their scores but P(S|T)."""

    batch: RuleBatch
    scores: Floats
    target_hashes: Hashes
    sources: int
    """Distinct source sides of words alone that have a translation, before any were dropped."""


def score(kind: RuleKind, counts: Counts, lexicon: Lexicon, settings: RuleSettings) -> Scored:
    """Score and prune rules. `counts` must hold all the rules of each source that it has."""
    counts = counts.with_commonest_links().by_source()
    firsts = run_starts(counts.source_hashes)
    totals = np.add.reduceat(counts.seen, firsts)
    source_of = np.repeat(np.arange(len(firsts)), np.diff(firsts, append=len(counts.seen)))
    sizes, lexical = kind.sizes(counts.batch.sources.take(counts.rows[firsts]))
    translated = counts.batch.targets.lengths[counts.rows] > 0
    found = np.count_nonzero(lexical & np.logical_or.reduceat(translated, firsts))

    # A source side that was seen once must be short and all words. Each keeps its commonest rules.
    wanted = (totals > 1) | (lexical & (sizes <= settings.rare_size(kind)))
    rules = np.flatnonzero(translated & wanted[source_of])
    rules = rules[np.lexsort((counts.target_hashes[rules], -counts.seen[rules], source_of[rules]))]
    sources = source_of[rules]
    ranks = np.arange(len(rules)) - np.searchsorted(sources, sources)
    rules = rules[ranks < np.where(sizes[sources] == 1, _MORE_FOR_A_WORD, 1) * settings.limit]

    kept = counts.take(rules)
    batch = kept.rules()
    direct = kept.seen / (totals[source_of[rules]] + settings.smoothing)
    weights = lexicon.weights(*kind.words(*batch))
    scores = np.column_stack([direct, np.zeros(len(rules)), weights, kept.seen])
    return Scored(batch, scores.astype(np.float32), kept.target_hashes, int(found))


def fallback_rules(lexicon: Lexicon) -> tuple[RuleBatch, Floats]:
    """A rule from each linked word to its best partner, as if seen once, lest it be copied."""
    words = row_numbers(lexicon.partners.offsets)
    order = np.lexsort((-lexicon.direct * lexicon.inverse, words))
    best = order[np.diff(words[order], prepend=-1) > 0]
    direct, inverse = lexicon.direct[best], lexicon.inverse[best]
    scores = np.column_stack([direct / 2, inverse / 2, direct, inverse, np.ones_like(direct)])
    alone = Ragged(words[best].astype(np.int32), np.arange(len(best) + 1))
    return RuleBatch(alone, lone_words(lexicon.partners.values[best])), scores


def with_fallbacks(
    rules: tuple[RuleBatch, Floats], fallbacks: tuple[RuleBatch, Floats], hashes: range
) -> tuple[RuleBatch, Floats]:
    """The rules of a range of hashes, and its fallback rules whose word has no other."""
    (batch, scores), (spare, spare_scores) = rules, fallbacks
    own, sources = spare.sources.hashes(), batch.sources
    covered = sources.values[sources.offsets[:-1][sources.lengths == 1]]
    inside = (own >= hashes.start) & (own <= hashes.stop - 1)
    rows = np.flatnonzero(inside & ~np.isin(spare.sources.values, covered))
    added = RuleBatch(*(side.take(rows) for side in spare))
    return RuleBatch.concatenate([batch, added]), np.vstack([scores, spare_scores[rows]])

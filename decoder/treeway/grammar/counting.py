"""Turns the counts of rules into scores, and decides which rules are kept."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from treeway.corpus.arrays import Floats, Hashes
from treeway.errors import TreewayError
from treeway.grammar.counts import Counts, run_starts
from treeway.grammar.kinds import RuleKind
from treeway.grammar.lexicon import Lexicon
from treeway.grammar.symbols import RuleBatch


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

    def __post_init__(self) -> None:
        if self.smoothing < 0 or self.limit < 1 or min(self.rare_arcs, self.rare_words) < 0:
            raise TreewayError("rules.limit must be positive, and the other rules.* not negative")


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
    rare_size = settings.rare_arcs + 1 if kind is RuleKind.PATH else settings.rare_words

    translated = counts.batch.targets.lengths[counts.rows] > 0
    found = np.count_nonzero(lexical & np.logical_or.reduceat(translated, firsts))
    wanted = (totals > 1) | (lexical & (sizes <= rare_size))
    rules = np.flatnonzero(translated & wanted[source_of])
    rules = rules[np.lexsort((counts.target_hashes[rules], -counts.seen[rules], source_of[rules]))]
    sources = source_of[rules]
    places = np.arange(len(rules)) - np.searchsorted(sources, sources)
    rules = rules[places < np.where(sizes[sources] == 1, 5, 1) * settings.limit]

    kept = counts.take(rules)
    batch = kept.rules()
    direct = kept.seen / (totals[source_of[rules]] + settings.smoothing)
    weights = lexicon.weights(*kind.words(*batch))
    scores = np.column_stack([direct, np.zeros(len(rules)), weights, kept.seen])
    return Scored(batch, scores.astype(np.float32), kept.target_hashes, int(found))

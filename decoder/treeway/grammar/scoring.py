"""Turns the shards' counts into the pieces of a rule table, one range of hashes at a time.

Rules are in parts by their source, but P(S|T) needs c(T), the count of a target side with any
source, dropped rules included. So the parts ask each other. Each spills its counts and its
questions by the hash of the target, and the answers are spilled by the part that asked.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from treeway.corpus.arrays import Floats, Hashes, Offsets, Ragged, row_numbers
from treeway.errors import TreewayError
from treeway.grammar.compaction import Compaction
from treeway.grammar.counts import Counts, for_each_range, run_starts
from treeway.grammar.kinds import RuleKind
from treeway.grammar.lexicon import Lexicon
from treeway.grammar.span_code import lone_words
from treeway.grammar.symbols import RuleBatch, Symbols
from treeway.grammar.table import SCORES, ArrayTable
from treeway.parallel.spill import Spill, discard, equal_ranges, gather, total_size
from treeway.parallel.workers import parallel_map, parts_for

_RULE_BITS = 32
_ANSWER_GROWTH = 4
"""Memory at the peak of answering, for each byte of counts and questions."""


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
    wanted = (totals > 1) | (lexical & (sizes <= settings.rare_size(kind)))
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


class Part(NamedTuple):
    """The rules that a range of hashes keeps, and its share in finding c(T)."""

    rules: Spill
    sightings: Spill
    questions: Spill
    sources: int


@dataclass(frozen=True, eq=False)
class Merge:
    kind: RuleKind
    lexicon: Lexicon
    settings: RuleSettings
    compaction: Compaction
    hashes: list[range]
    scratch: Path

    def parts(self, shards: list[Spill], jobs: int | None) -> Iterator[Part]:
        """One for each range of hashes. The shards are used up."""
        spills = for_each_range(shards, self.hashes, self.scratch, jobs)
        yield from parallel_map(lambda n: self._part(spills[n], n), range(len(spills)), jobs)
        discard({spill.path: spill for some in spills for spill in some}.values())

    def _part(self, spills: Sequence[Spill], number: int) -> Part:
        counts = Counts.gather(spills, self.hashes[number])
        (sources, targets), scores, asked, found = score(
            self.kind, counts, self.lexicon, self.settings
        )
        rules = Spill.of(
            self.scratch,
            sources=sources.values,
            source_offsets=sources.offsets,
            targets=targets.values,
            target_offsets=targets.offsets,
            scores=scores,
        )
        hashes, seen = _summed(counts.target_hashes, counts.seen)
        sightings = Spill.of(self.scratch, keys=hashes, seen=seen)
        askers = (number << _RULE_BITS) + np.arange(len(asked))
        questions = Spill.sorted(self.scratch, asked, askers=askers)
        return Part(rules, sightings, questions, found)

    def pieces(self, parts: list[Part], symbols: Symbols, jobs: int | None) -> Iterator[ArrayTable]:
        rules, sightings, questions, _ = zip(*parts, strict=True)
        fallbacks = None if self.kind is RuleKind.PATH else fallback_rules(self.lexicon)

        def answer(hashes: range) -> Spill:
            known, totals = _summed(*gather(sightings, hashes).values())
            wanted, askers = gather(questions, hashes).values()
            return Spill.sorted(self.scratch, askers, totals=totals[np.searchsorted(known, wanted)])

        def piece(number: int) -> ArrayTable:
            *sides, scores = (column.copy() for column in rules[number].read().values())
            batch = RuleBatch(Ragged(*sides[:2]), Ragged(*sides[2:]))
            totals = _totals_for(number, answers).astype(np.float32)
            seen = scores[:, SCORES.index("count")]
            scores[:, SCORES.index("inverse")] = seen / (totals + self.settings.smoothing)
            if fallbacks:
                batch, scores = with_fallbacks((batch, scores), fallbacks, self.hashes[number])
            rare_size = self.settings.rare_size(self.kind)
            batch, scores = self.compaction.apply(self.kind, batch, scores, rare_size)
            return ArrayTable.from_batch(self.kind, Symbols(), batch, scores)

        ranges = equal_ranges(parts_for(_ANSWER_GROWTH * total_size(sightings + questions), jobs))
        answers = list(parallel_map(answer, ranges, jobs))
        discard([*sightings, *questions])
        for table in parallel_map(piece, range(len(parts)), jobs):
            yield replace(table, symbols=symbols)  # They would be slow to send with each piece.


def _totals_for(part: int, answers: Sequence[Spill]) -> Offsets:
    """c(T) for each rule that the part keeps, in its order."""
    first = part << _RULE_BITS
    askers, answered = gather(answers, range(first, first + (1 << _RULE_BITS))).values()
    totals = np.empty_like(answered)
    totals[askers - first] = answered
    return totals


def _summed(hashes: Hashes, seen: Offsets) -> tuple[Hashes, Offsets]:
    order = np.argsort(hashes)
    firsts = run_starts(hashes[order])
    return hashes[order[firsts]], np.add.reduceat(seen[order], firsts)


def fallback_rules(lexicon: Lexicon) -> tuple[RuleBatch, Floats]:
    """Each linked word with its best partner, as if seen once. It might else be copied."""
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

"""Merges the shards' counts into the pieces of a rule table, one range of hashes at a time.

Rules are in parts by their source, but P(S|T) needs c(T), the count of a target side with any
source, dropped rules included. So the parts ask each other. Each spills its counts and its
questions by the hash of the target, and the answers are spilled by the part that asked.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product
from math import isqrt
from pathlib import Path
from typing import NamedTuple

import numpy as np

from treeway.corpus.arrays import Hashes, Offsets, Ragged
from treeway.grammar.compaction import Compaction
from treeway.grammar.counts import Counts, run_starts
from treeway.grammar.kinds import RuleKind
from treeway.grammar.lexicon import Lexicon
from treeway.grammar.scoring import RuleSettings, fallback_rules, score, with_fallbacks
from treeway.grammar.symbols import RuleBatch, Symbols
from treeway.grammar.table import SCORES, ArrayTable
from treeway.parallel.spill import Spill, discard, equal_ranges, gather, total_size
from treeway.parallel.workers import parallel_map, parts_for

_RULE_BITS = 32
"""An asker is the number of its part, and in so many low bits that of its rule."""
_ANSWER_GROWTH = 4
"""Memory at the peak of answering, for each byte of counts and questions."""
_SLIVER = 16_000
"""Bytes of a spill that take about as long to find as to sum."""
_LEAST_GROUPS = 4


class Part(NamedTuple):
    """The rules that a range of hashes keeps, and its share in finding c(T)."""

    rules: Spill
    sightings: Spill
    """How often the part has each target side, dropped rules included."""
    questions: Spill
    """The target side of each rule that it keeps, and who asks."""
    sources: int
    """As in `Scored`."""


@dataclass(frozen=True, eq=False)
class Merge:
    """`parts` is the first pass over the counts of one kind of rule, and `pieces` the others."""

    kind: RuleKind
    lexicon: Lexicon
    settings: RuleSettings
    compaction: Compaction
    hashes: list[range]
    scratch: Path

    def parts(self, shards: list[Spill], jobs: int | None) -> Iterator[Part]:
        """One for each range of hashes. The shards are used up."""
        spills = _spills_by_range(shards, self.hashes, self.scratch, jobs)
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
        """Answer the parts' questions, and make a piece of the table from each part."""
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


def _spills_by_range(
    shards: list[Spill], hashes: list[range], folder: Path, jobs: int | None
) -> list[list[Spill]]:
    """The spills that each range must gather. They may be new ones, in place of the shards.

    If each of many ranges read a sliver of each of many shards, the time would grow with the
    square of the corpus. Then groups of shards are first summed, for a band of ranges at a time.
    There are as many groups as a band has ranges, so that this needs no more memory than a range.
    """
    width = isqrt(len(shards))
    if width < _LEAST_GROUPS or total_size(shards) > _SLIVER * len(shards) * len(hashes):
        return [shards] * len(hashes)

    def merge(task: tuple[int, int]) -> Spill:
        first, group = task
        band = hashes[first : first + width]
        counts = Counts.gather(shards[group::width], range(band[0].start, band[-1].stop))
        counts = counts.by_source()
        return counts.spilled(counts.rules(), folder)

    tasks = product(range(0, len(hashes), width), range(width))
    merged = list(parallel_map(merge, tasks, jobs))
    discard(shards)
    return [merged[n - n % width : n - n % width + width] for n in range(len(hashes))]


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

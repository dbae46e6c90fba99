"""Merges the shards' counts into the pieces of a rule table, one range of hashes at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from treeway.corpus.arrays import Ragged
from treeway.grammar import target_totals
from treeway.grammar.counting import RuleSettings, score
from treeway.grammar.counts import Counts
from treeway.grammar.fallback_rules import backstop_rules, with_backstops
from treeway.grammar.kinds import RuleKind
from treeway.grammar.lexicon import Lexicon
from treeway.grammar.symbols import RuleBatch, Symbols
from treeway.grammar.table import SCORES, RuleTable
from treeway.parallel.spill import Spill, discard
from treeway.parallel.workers import parallel_map


class Part(NamedTuple):
    """The rules that a range of hashes keeps, and what `target_totals` needs of it."""

    rules: Spill
    sightings: Spill
    questions: Spill
    sources: int


@dataclass(frozen=True, eq=False)
class Merge:
    kind: RuleKind
    lexicon: Lexicon
    settings: RuleSettings
    hashes: list[range]
    scratch: Path

    def score(self, shards: Sequence[Spill], number: int) -> Part:
        counts = Counts.gather(shards, self.hashes[number])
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
        sightings = target_totals.spill_sightings(counts.target_hashes, counts.seen, self.scratch)
        questions = target_totals.spill_questions(number, asked, self.scratch)
        return Part(rules, sightings, questions, found)

    def pieces(self, parts: list[Part], symbols: Symbols, jobs: int | None) -> Iterator[RuleTable]:
        rules, sightings, questions, _ = zip(*parts, strict=True)
        backstops = None if self.kind is RuleKind.PATH else backstop_rules(self.lexicon)

        def answer(hashes: range) -> Spill:
            return target_totals.answer(sightings, questions, hashes, self.scratch)

        def piece(number: int) -> RuleTable:
            *sides, scores = (column.copy() for column in rules[number].read().values())
            batch = RuleBatch(Ragged(*sides[:2]), Ragged(*sides[2:]))
            totals = target_totals.totals_for(number, answers).astype(np.float32)
            seen = scores[:, SCORES.index("count")]
            scores[:, SCORES.index("inverse")] = seen / (totals + self.settings.smoothing)
            if backstops:
                batch, scores = with_backstops((batch, scores), backstops, self.hashes[number])
            return RuleTable.from_batch(self.kind, Symbols(), batch, scores)

        answers = list(parallel_map(answer, self.hashes, jobs))
        discard([*sightings, *questions])
        for table in parallel_map(piece, range(len(parts)), jobs):
            yield replace(table, symbols=symbols)  # They would be slow to send with each piece.

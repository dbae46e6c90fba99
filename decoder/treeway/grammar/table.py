"""The rule table: flat arrays, with the rules of one source side together and the best first."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from treeway.corpus.arrays import Floats, Hashes, Indices, Offsets, Ragged, offsets_of, ranges
from treeway.grammar.path_code import RuleRows
from treeway.grammar.rules import LAST_RESORTS, PathRule
from treeway.grammar.symbols import RuleBatch, Symbols

SCORES = ("direct", "inverse", "lexical", "inverse_lexical", "count")
LAST_RESORT_SCORES = np.array([1e-9, 1, 1, 1, 1], np.float32)
"""So improbable that the minimum cover takes any other rule first."""


class ScoredRule(NamedTuple):
    """A rule with P(T|S), P(S|T), its two lexical weights, and how often it was seen."""

    rule: PathRule
    direct: float
    inverse: float = 1.0
    lexical: float = 1.0
    inverse_lexical: float = 1.0
    seen: float = 1.0


@dataclass(frozen=True, eq=False)
class RuleTable:
    """Source `s` has the rules `rule_offsets[s]` up to `rule_offsets[s + 1]`.

    `hashes` and `sources` have a row a source, sorted by hash; `targets` and `scores` a row a rule.
    A source is known by its 64-bit hash alone. The rule ids from `len(table)` on stand for the
    rules of last resort, which every table has without storing them.
    """

    symbols: Symbols
    hashes: Hashes
    sources: Ragged
    rule_offsets: Offsets
    targets: Ragged
    scores: Floats

    @classmethod
    def from_batch(cls, symbols: Symbols, batch: RuleBatch, scores: Floats) -> Self:
        hashes = batch.sources.hashes()
        order = np.lexsort((-scores[:, 0], hashes))
        hashes, firsts, sizes = np.unique(hashes[order], return_index=True, return_counts=True)
        sources, targets = batch.sources.take(order[firsts]), batch.targets.take(order)
        return cls(symbols, hashes, sources, offsets_of(sizes), targets, scores[order])

    @classmethod
    def from_rules(cls, rules: Iterable[ScoredRule]) -> Self:
        rules = list(rules)
        symbols = Symbols()
        batch = symbols.encode((scored.rule for scored in rules), grow=True)
        scores = np.array([scored[1:] for scored in rules], np.float32).reshape(-1, len(SCORES))
        return cls.from_batch(symbols, batch, scores)

    def __len__(self) -> int:
        return len(self.targets)

    def __iter__(self) -> Iterator[ScoredRule]:
        for start in range(0, len(self), 10_000):
            ids = np.arange(start, min(start + 10_000, len(self)))
            rows, scores = self.rows(ids)
            for row, values in enumerate(scores.tolist()):
                yield ScoredRule(self.symbols.decode(rows, row), *values)

    def is_sound(self) -> bool:
        """Whether the arrays fit together. Kernels check each rule as they read it."""
        sources, rules = len(self.hashes), len(self)
        return bool(
            _divides(self.sources.offsets, sources, len(self.sources.values))
            and _divides(self.rule_offsets, sources, rules)
            and _divides(self.targets.offsets, rules, len(self.targets.values))
            and self.targets.values.min(initial=0) >= 0
            and self.scores.shape == (rules, len(SCORES))
            and 0 < self.scores.min(initial=1) <= self.scores.max(initial=1) < np.inf
        )

    @cached_property
    def max_arcs(self) -> int:
        """The number of arcs in the longest path."""
        return int(self.sources.lengths.max(initial=2)) // 2 - 1

    def find(self, sources: Ragged, limits: Indices) -> tuple[Offsets, Offsets]:
        """The ids of the best `limits[i]` rules for each source `i`, and how many each one got."""
        wanted = sources.hashes()
        starts = self.rule_offsets[np.searchsorted(self.hashes, wanted, "left")]
        ends = self.rule_offsets[np.searchsorted(self.hashes, wanted, "right")]
        found = np.minimum(ends - starts, limits)
        return ranges(starts, found), found

    def rows(self, ids: Offsets) -> tuple[RuleRows, Floats]:
        """The rules with these ids, and their scores. Any last resorts must come last."""
        stored = ids[ids < len(self)]
        sources = self.sources.take(np.searchsorted(self.rule_offsets, stored, "right") - 1)
        targets, scores = self.targets.take(stored), self.scores[stored]
        if len(stored) < len(ids):
            resorts = ids[len(stored) :] - len(self)
            sources = Ragged.concatenate([sources, self._resorts.sources.take(resorts)])
            targets = Ragged.concatenate([targets, self._resorts.targets.take(resorts)])
            scores = np.vstack([scores, np.tile(LAST_RESORT_SCORES, (len(resorts), 1))])
        return RuleRows(sources, targets), scores

    def last_resort(self, rule: PathRule) -> int:
        return len(self) + LAST_RESORTS.index(rule)

    @cached_property
    def _resorts(self) -> RuleBatch:
        return self.symbols.encode(LAST_RESORTS)


def _divides(offsets: Offsets, rows: int, total: int) -> bool:
    """Whether `offsets` cuts `total` values into `rows` rows, none of them empty."""
    fits = offsets.shape == (rows + 1,) and offsets[0] == 0 and offsets[-1] == total
    return bool(fits and (offsets[:-1] < offsets[1:]).all())

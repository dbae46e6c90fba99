"""The rule table: flat arrays, with the rules of one source side together and the best first."""

from array import array
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import NamedTuple, Self

import numpy as np

from treeway.corpus.arrays import Floats, Hashes, Indices, Offsets, Ragged, offsets_of, ranges
from treeway.grammar import soundness, span_code
from treeway.grammar.kinds import Rule, RuleKind
from treeway.grammar.rules import LAST_RESORTS, PathRule
from treeway.grammar.symbols import RuleBatch, Symbols

SCORES = ("direct", "inverse", "lexical", "inverse_lexical", "count")
LAST_RESORT_SCORES = np.array([1e-9, 1, 1, 1, 1], np.float32)
"""So improbable that the minimum cover takes any other rule first."""
SMALLEST_SCORE = 1e-37
"""Scores are stored with 32 bits."""
_CHUNK = 10_000


class ScoredRule(NamedTuple):
    """A rule with P(T|S), P(S|T), its two lexical weights, and how often it was seen."""

    rule: Rule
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
    rules of last resort, which every table of paths has without storing them.
    """

    kind: RuleKind
    symbols: Symbols
    hashes: Hashes
    sources: Ragged
    rule_offsets: Offsets
    targets: Ragged
    scores: Floats

    @classmethod
    def from_batch(cls, kind: RuleKind, symbols: Symbols, batch: RuleBatch, scores: Floats) -> Self:
        hashes = batch.sources.hashes()
        order = np.lexsort((-scores[:, 0], hashes))
        hashes, firsts, sizes = np.unique(hashes[order], return_index=True, return_counts=True)
        sources, targets = batch.sources.take(order[firsts]), batch.targets.take(order)
        return cls(kind, symbols, hashes, sources, offsets_of(sizes), targets, scores[order])

    @classmethod
    def from_rules(cls, kind: RuleKind, symbols: Symbols, rules: Iterable[ScoredRule]) -> Self:
        """New words join `symbols`."""
        rest, batches, scores = iter(rules), [symbols.encode([])], array("f")
        while chunk := list(islice(rest, _CHUNK)):
            batches.append(symbols.encode((scored.rule for scored in chunk), grow=True))
            scores.extend(score for scored in chunk for score in scored[1:])
        batch = RuleBatch.concatenate(batches)
        return cls.from_batch(kind, symbols, batch, np.array(scores).reshape(-1, len(SCORES)))

    def __len__(self) -> int:
        return len(self.targets)

    def __iter__(self) -> Iterator[ScoredRule]:
        for start in range(0, len(self), _CHUNK):
            ids = np.arange(start, min(start + _CHUNK, len(self)))
            rows, scores = self.rows(ids)
            for row, values in enumerate(scores.tolist()):
                yield ScoredRule(self.symbols.decode(self.kind, rows, row), *values)

    def is_sound(self) -> bool:
        return self.has_sound_rows() and bool((self.hashes[:-1] < self.hashes[1:]).all())

    def has_sound_rows(self) -> bool:
        """Whether the arrays fit together, and each of their rows is a rule of known words."""
        sources, rules = len(self.hashes), len(self)
        fit = (
            _divides(self.sources.offsets, sources, len(self.sources.values))
            and _divides(self.rule_offsets, sources, rules)
            and _divides(self.targets.offsets, rules, len(self.targets.values))
            and self.scores.shape == (rules, len(SCORES))
            and 0 < self.scores.min(initial=1) <= self.scores.max(initial=1) < np.inf
            and self.scores[:, -1].min(initial=1) >= np.float32(SMALLEST_SCORE)
            and np.array_equal(self.hashes, self.sources.hashes())
        )
        rows = (self.sources, self.rule_offsets, self.targets, self.symbols)
        if self.kind is RuleKind.PATH:
            return bool(fit) and soundness.paths_are_sound(*rows)
        return bool(fit) and soundness.spans_are_sound(*rows, self.kind is RuleKind.TREE)

    @cached_property
    def max_size(self) -> int:
        """The most nodes of a path, or words of a phrase."""
        longest = int(self.sources.lengths.max(initial=2))
        return longest // 2 if self.kind is RuleKind.PATH else longest

    @cached_property
    def tree_limits(self) -> tuple[int, int, int | None]:
        """The limits under which `Fragments.elementary_trees` lists every source of tree rules."""
        words, sites, trees = span_code.shapes(self.sources)
        in_sequences = int(sites[trees > 1].max()) if (trees > 1).any() else None
        return int((words + sites).max(initial=1)), int(sites.max(initial=0)), in_sequences

    def find(self, sources: Ragged, limits: Indices | int) -> tuple[Offsets, Offsets]:
        """The ids of the best `limits[i]` rules for each source `i`, and how many each one got."""
        wanted = sources.hashes()
        starts = self.rule_offsets[np.searchsorted(self.hashes, wanted, "left")]
        ends = self.rule_offsets[np.searchsorted(self.hashes, wanted, "right")]
        found = np.minimum(ends - starts, limits)
        return ranges(starts, found), found

    def rows(self, ids: Offsets) -> tuple[RuleBatch, Floats]:
        """The rules with these ids, and their scores. Any last resorts must come last."""
        stored = ids[ids < len(self)]
        sources = self.sources.take(np.searchsorted(self.rule_offsets, stored, "right") - 1)
        targets, scores = self.targets.take(stored), self.scores[stored]
        if len(stored) < len(ids):
            resorts = ids[len(stored) :] - len(self)
            sources = Ragged.concatenate([sources, self._resorts.sources.take(resorts)])
            targets = Ragged.concatenate([targets, self._resorts.targets.take(resorts)])
            scores = np.vstack([scores, np.tile(LAST_RESORT_SCORES, (len(resorts), 1))])
        return RuleBatch(sources, targets), scores

    def last_resort(self, rule: PathRule) -> int:
        return len(self) + LAST_RESORTS.index(rule)

    @cached_property
    def _resorts(self) -> RuleBatch:
        return self.symbols.encode(LAST_RESORTS)


def _divides(offsets: Offsets, rows: int, total: int) -> bool:
    """Whether `offsets` cuts `total` values into `rows` rows, none of them empty."""
    fits = offsets.shape == (rows + 1,) and offsets[0] == 0 and offsets[-1] == total
    return bool(fits and (offsets[:-1] < offsets[1:]).all())

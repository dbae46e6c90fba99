"""What a rule table offers, and the one in flat arrays, which training and rule text make."""

from abc import ABC, abstractmethod
from array import array
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import NamedTuple, Self

import numpy as np

from treeway.corpus.arrays import Floats, Hashes, Ids, Offsets, Ragged, offsets_of, ranges
from treeway.grammar import kernels
from treeway.grammar.kinds import Rule, RuleKind
from treeway.grammar.rules import SMALLEST_SCORE
from treeway.grammar.symbols import RuleBatch, Symbols

SCORES = ("direct", "inverse", "lexical", "inverse_lexical", "count")
_CHUNK = 10_000


class ScoredRule(NamedTuple):
    """A rule with P(T|S), P(S|T), its two lexical weights, and how often it was seen."""

    rule: Rule
    direct: float
    inverse: float = 1.0
    lexical: float = 1.0
    inverse_lexical: float = 1.0
    seen: float = 1.0


class Found(NamedTuple):
    """The rules of some source sides. Those of one stand together, the most probable first."""

    sources: Ids
    """For each rule, the number of its source side among those."""
    ids: Offsets
    """Each rule's own number in the table."""
    targets: Ragged
    scores: Floats


class Limits(NamedTuple):
    """How far matching must look to find every source side of a table."""

    size: int
    """The most nodes of a path, or words of a phrase."""
    symbols: int = 0
    """The most words and sites of a tree rule."""
    sites: int = 0
    sequence_sites: int = -1
    """The most sites in a sequence of trees, or -1 if there is no sequence."""


@dataclass(frozen=True, eq=False)
class RuleTable(ABC):
    """The scored rules of one kind. A model's are packed: see `model/table_files.py`."""

    kind: RuleKind
    symbols: Symbols

    @abstractmethod
    def __len__(self) -> int: ...

    @property
    @abstractmethod
    def limits(self) -> Limits: ...

    @abstractmethod
    def find(self, sources: Ragged, most: Ids) -> Found:
        """The best `most[i]` rules of each source side `i`."""

    @abstractmethod
    def chunks(self) -> Iterator[tuple[RuleBatch, Floats]]:
        """All rules with their scores, some at a time."""

    def __iter__(self) -> Iterator[ScoredRule]:
        for batch, scores in self.chunks():
            for row, values in enumerate(scores.tolist()):
                yield ScoredRule(self.symbols.decode(self.kind, batch, row), *values)


@dataclass(frozen=True, eq=False)
class ArrayTable(RuleTable):
    """Source `s` has the rules `rule_offsets[s]` up to `rule_offsets[s + 1]`.

    `hashes` and `sources` have a row a source, sorted by hash; `targets` and `scores` a row a rule.
    A source is known by its 64-bit hash alone.
    """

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

    def chunks(self) -> Iterator[tuple[RuleBatch, Floats]]:
        for start in range(0, len(self), _CHUNK):
            yield self.rows(np.arange(start, min(start + _CHUNK, len(self))))

    def is_sound(self) -> bool:
        """Whether it has sound rows, and its sources are in the order of their hashes."""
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
        rows = self.sources, self.rule_offsets, self.targets
        return bool(fit) and kernels.Soundness(self.kind, self.symbols).holds(*rows)

    @cached_property
    def limits(self) -> Limits:
        if self.kind is not RuleKind.TREE:
            longest = int(self.sources.lengths.max(initial=2))
            return Limits(longest // 2 if self.kind is RuleKind.PATH else longest)
        words, sites, trees = kernels.shapes(self.sources)
        symbols, in_sequences = (words + sites).max(initial=1), sites[trees > 1].max(initial=-1)
        return Limits(0, int(symbols), int(sites.max(initial=0)), int(in_sequences))

    def find(self, sources: Ragged, most: Ids) -> Found:
        wanted = sources.hashes()
        starts = self.rule_offsets[np.searchsorted(self.hashes, wanted, "left")]
        ends = self.rule_offsets[np.searchsorted(self.hashes, wanted, "right")]
        counts = np.minimum(ends - starts, most)
        ids, numbers = ranges(starts, counts), np.arange(len(counts), dtype=np.int32)
        batch, scores = self.rows(ids)
        return Found(np.repeat(numbers, counts), ids, batch.targets, scores)

    def rows(self, ids: Offsets) -> tuple[RuleBatch, Floats]:
        sources = self.sources.take(np.searchsorted(self.rule_offsets, ids, "right") - 1)
        return RuleBatch(sources, self.targets.take(ids)), self.scores[ids]


def _divides(offsets: Offsets, rows: int, total: int) -> bool:
    """Whether `offsets` cuts `total` values into `rows` rows, none of them empty."""
    fits = offsets.shape == (rows + 1,) and offsets[0] == 0 and offsets[-1] == total
    return bool(fits and (offsets[:-1] < offsets[1:]).all())

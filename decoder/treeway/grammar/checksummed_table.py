"""A stored table too large to check when it is opened. Each rule is checked when it is read."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from treeway.corpus.arrays import Floats, Hashes, Ids, Indices, Offsets, Ragged
from treeway.errors import TreewayError
from treeway.grammar.kinds import RuleKind
from treeway.grammar.span_rules import MAX_PHRASE_WORDS
from treeway.grammar.symbols import RuleBatch
from treeway.grammar.table import SCORES, RuleTable
from treeway.parallel.budget import drop_pages

_ODD = np.uint64(0x9E3779B97F4A7C15)


def seals_of(source_hashes: Hashes, targets: Ragged, scores: Floats) -> NDArray[np.uint32]:
    """A checksum for each rule. Stored tables hold it, so it never changes."""
    numbers = Ragged(scores.view(np.int32).ravel(), np.arange(len(scores) + 1) * len(SCORES))
    mixed = (source_hashes * _ODD + targets.hashes()) * _ODD + numbers.hashes()
    return (mixed >> np.uint64(32)).astype(np.uint32)


def limits_of(table: RuleTable) -> Ids:
    """`max_size` and `tree_limits`, which would else take a pass over all the sources."""
    symbols, sites, in_sequences = table.tree_limits if table.kind is RuleKind.TREE else (0, 0, 0)
    size = 0 if table.kind is RuleKind.TREE else table.max_size
    return np.array([size, symbols, sites, -1 if in_sequences is None else in_sequences], np.int32)


@dataclass(frozen=True, eq=False)
class SealedTable(RuleTable):
    """`hashes` and `rule_offsets`, which say what the table lacks, must be checked elsewhere."""

    seals: NDArray[np.uint32]
    limits: Ids
    complaint: str

    def is_sound(self) -> bool:
        """As far as the shapes of the arrays tell."""
        sources, rules = self.hashes.size, self.seals.size
        return bool(
            self.hashes.ndim == self.sources.values.ndim == self.targets.values.ndim == 1
            and self.sources.offsets.shape == self.rule_offsets.shape == (sources + 1,)
            and self.sources.offsets[-1] == len(self.sources.values)
            and self.targets.offsets.shape == (rules + 1,)
            and self.targets.offsets[-1] == len(self.targets.values)
            and (self.seals.shape, self.scores.shape) == ((rules,), (rules, len(SCORES)))
            and self.limits.shape == (4,)
            and -1 <= self.limits.min() <= self.limits.max() <= MAX_PHRASE_WORDS
        )

    @cached_property
    def max_size(self) -> int:
        return max(int(self.limits[0]), 1)

    @cached_property
    def tree_limits(self) -> tuple[int, int, int | None]:
        _, symbols, sites, in_sequences = self.limits.tolist()
        return symbols, sites, None if in_sequences < 0 else in_sequences

    def find(self, sources: Ragged, limits: Indices | int) -> tuple[Offsets, Offsets]:
        try:
            ids, found = super().find(sources, limits)
        except ValueError:
            raise TreewayError(self.complaint) from None
        if len(ids) and not 0 <= ids.min() <= ids.max() < len(self):
            raise TreewayError(self.complaint)
        return ids, found

    def rows(self, ids: Offsets) -> tuple[RuleBatch, Floats]:
        drop_pages()
        try:
            batch, scores = super().rows(ids)
            if self._are_whole(ids[ids < len(self)], batch, scores):
                return batch, scores
        except (ValueError, IndexError, MemoryError):  # From offsets that point anywhere.
            pass
        raise TreewayError(self.complaint)

    def _are_whole(self, ids: Offsets, batch: RuleBatch, scores: Floats) -> bool:
        size = len(ids)
        sources, targets = (
            Ragged(s.values[: s.offsets[size]], s.offsets[: size + 1]) for s in batch
        )
        hashes = self.hashes[np.searchsorted(self.rule_offsets, ids, "right") - 1]
        each = np.arange(size + 1)
        read = RuleTable(self.kind, self.symbols, hashes, sources, each, targets, scores[:size])
        return read.has_sound_rows() and np.array_equal(
            seals_of(hashes, targets, read.scores), self.seals[ids]
        )

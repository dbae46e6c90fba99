"""What each direction learns for itself: its jumps, and which words tend to have no link."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from treeway import Arrays
from treeway_plugins.aligners.arrays import Counts, Floats, Ids, State, sparse_counts
from treeway_plugins.aligners.forward_backward import (
    START,
    first_weights,
    forward_backward,
    reweighted,
)
from treeway_plugins.aligners.grid import Grid

_NULL_ODDS = 0.18
"""The odds of NULL against a link, for an average word and where the lexicon has no evidence."""
_NULL_SMOOTHING = 5.0
_WORDS_WITH_OWN_JUMPS = 100
_JUMP_SMOOTHING = 20.0
_RARE = START + 1
"""The context of a jump from any other word."""


@dataclass(frozen=True, eq=False)
class Direction:
    """Jumps depend on the source word that they leave (He 2007), if that is a frequent one.

    `contexts` gives each source word its row of `jumps`. `null` has each target word's odds of
    NULL, and `tokens` its count. These three end with a value for unknown words.
    """

    contexts: Ids
    jumps: Floats
    null: Floats
    tokens: Floats

    @classmethod
    def start(cls, grid: Grid) -> Self:
        frequent = np.argsort(-np.bincount(grid.source.ids), kind="stable")[:_WORDS_WITH_OWN_JUMPS]
        contexts = np.full(len(grid.source.forms) + 1, _RARE, np.int32)
        contexts[frequent] = _RARE + 1 + np.arange(len(frequent))
        tokens = np.bincount(grid.target.ids, minlength=len(grid.target.forms) + 1)
        null = np.full(len(tokens), _NULL_ODDS, np.float32)
        return cls(contexts, first_weights(contexts.max() + 1), null, tokens.astype(np.float32))

    def state(self) -> State:
        return dict(vars(self))

    def expect(self, grid: Grid, odds: Floats, with_jumps: bool) -> tuple[Floats, Counts]:
        """Each cell's posterior under the HMM, or else under Model 1, and the counts."""
        null = self.null.take(grid.target.ids, mode="clip")
        if with_jumps:
            contexts = self.contexts.take(grid.source.ids, mode="clip")
            linked, unlinked, taken, offered, _ = forward_backward(
                grid, odds, null, self.jumps, contexts
            )
            counts = {"taken": taken, "offered": offered}
        else:
            null *= grid.widths
            totals = grid.row_sums(odds) + null
            linked, unlinked, counts = odds / grid.from_target(totals), null / totals, {}
        known = np.minimum(grid.target.ids, len(self.null) - 1)
        return linked, counts | {"unlinked": sparse_counts(known, unlinked, len(self.null))}

    def updated(self, counts: Arrays) -> "Direction":
        """The M step. Each word's estimates are drawn towards those of all words together."""
        average = max(counts["unlinked"].sum(), 1) / self.tokens.sum()
        rates = (counts["unlinked"] + _NULL_SMOOTHING * average) / (self.tokens + _NULL_SMOOTHING)
        updated = replace(self, null=(_NULL_ODDS * rates / average).astype(np.float32))
        if "taken" not in counts:
            return updated
        taken, offered = counts["taken"], counts["offered"]
        pooled = (taken[_RARE:].sum(axis=0) + first_weights(1)) / (
            (offered / self.jumps)[_RARE:].sum(axis=0) + 1
        )
        taken = taken + _JUMP_SMOOTHING * pooled / pooled.sum()
        offered = offered + _JUMP_SMOOTHING * self.jumps
        return replace(updated, jumps=reweighted(self.jumps, taken, offered))

"""Makes the tables of a large corpus smaller, at a cost that translations hardly show."""

from enum import Enum, auto

import numpy as np

from treeway.corpus.arrays import Floats, Mask
from treeway.grammar.kernels import nearest_levels
from treeway.grammar.kinds import RuleKind
from treeway.grammar.symbols import RuleBatch
from treeway.grammar.table import SCORES

_LEAST_PROBABILITY, _LEAST_FOR_A_SINGLETON = 1 / 200, 1 / 20
"""The P(T|S) that a rule needs to stay, and one that was seen only once."""
_DIRECT, _COUNT = SCORES.index("direct"), SCORES.index("count")
_LEXICAL = [SCORES.index("lexical"), SCORES.index("inverse_lexical")]


class Compaction(Enum):
    """How much a table gives up for its size."""

    NONE = auto()
    ROUND = auto()
    """Lexical weights are rounded, so that they pack into a byte or two."""
    PRUNE = auto()
    """Also, weak rules are dropped. That needs phrases in the model, to stand in for them."""

    def apply(
        self, kind: RuleKind, batch: RuleBatch, scores: Floats, rare_size: int
    ) -> tuple[RuleBatch, Floats]:
        if self is Compaction.PRUNE and len(scores):
            kept = np.flatnonzero(_are_strong(kind, batch, scores, rare_size))
            batch, scores = RuleBatch(*(side.take(kept) for side in batch)), scores[kept]
        if self is not Compaction.NONE:
            scores[:, _LEXICAL] = nearest_levels(scores[:, _LEXICAL])
        return batch, scores


def _are_strong(kind: RuleKind, batch: RuleBatch, scores: Floats, rare_size: int) -> Mask:
    """A single word keeps all its rules. A rule that was seen once must be short and all words."""
    sizes, lexical = kind.sizes(batch.sources)
    direct, repeated = scores[:, _DIRECT], scores[:, _COUNT] > 1
    singleton = lexical & (sizes <= rare_size) & (direct >= np.float32(_LEAST_FOR_A_SINGLETON))
    strong: Mask = (sizes == 1) | singleton | (repeated & (direct > _LEAST_PROBABILITY))
    return strong

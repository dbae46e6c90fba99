"""Where a score comes from: each feature's share, and what the runners-up lost on."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from functools import cached_property

from treeway.reports.explanation.cover import Cover
from treeway.search.feature_set import Weights
from treeway.search.translation import Step, Translation

NEGLIGIBLE = 0.005
"""What rounds to 0.00."""


@dataclass(frozen=True)
class RunnerUp:
    pieces: list[tuple[str, bool]]
    """Runs of its words, and whether each differs from the best translation. A gap is empty."""
    margin: float
    shares: dict[str, float]
    """The margin by feature."""


@dataclass(frozen=True)
class Account:
    """All that is shown of one sentence. `number` is its place in the input, from 1."""

    number: int
    cover: Cover
    others: Sequence[Translation]
    weights: Weights
    stateful: Sequence[str] = ()
    """Features that one step estimates and a later one corrects. Only their total means much."""

    @property
    def best(self) -> Translation:
        return self.cover.translation

    def shares(self, scored: Step | Translation) -> dict[str, float]:
        """Each feature's values times its weights. A translation's add up to its score."""
        unshared = self.stateful if isinstance(scored, Step) else ()
        return {
            name: 0 if name in unshared else sum(w * v for _, v, w in self.terms(scored, name))
            for name in scored.features
        }

    def terms(self, scored: Step | Translation, name: str) -> list[tuple[str, float, float]]:
        """The name, the value and the weight of each of a feature's values."""
        pairs = zip(self.weights[name].items(), scored.features[name], strict=True)
        return [(part, value, weight) for (part, weight), value in pairs]

    def total(self, steps: Sequence[Step]) -> dict[str, float]:
        each = list(map(self.shares, steps))
        return {name: sum(shares[name] for shares in each) for name in self.best.features}

    @cached_property
    def remainder(self) -> dict[str, float]:
        """The shares that belong to no step: of features with state, and of rerankers."""
        rest = _minus(self.shares(self.best), self.total(self.best.steps))
        return rest if any(abs(share) >= NEGLIGIBLE for share in rest.values()) else {}

    @cached_property
    def runners_up(self) -> list[RunnerUp]:
        return [
            RunnerUp(
                _pieces(self.best.words, other.words),
                other.score - self.best.score,
                _minus(self.shares(other), self.shares(self.best)),
            )
            for other in self.others
        ]


def signed(number: float) -> str:
    return f"{number:+.2f}" if abs(number) >= NEGLIGIBLE else "0.00"


def _minus(one: Mapping[str, float], other: Mapping[str, float]) -> dict[str, float]:
    return {name: one[name] - other[name] for name in one}


def _pieces(best: Sequence[str], other: Sequence[str]) -> list[tuple[str, bool]]:
    edits = SequenceMatcher(None, best, other, autojunk=False).get_opcodes()
    new = {word for edit, _, _, start, end in edits if edit != "equal" for word in other[start:end]}
    return [
        (" ".join(other[start:end]), edit != "equal")
        for edit, first, last, start, end in edits
        if not (edit == "delete" and new.issuperset(best[first:last]))  # They only moved.
    ]

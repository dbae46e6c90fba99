"""What a decoder returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Translation:
    """A translation with its model score and, for each feature, the values that it is made of."""

    words: tuple[str, ...]
    score: float = 0.0
    features: Mapping[str, tuple[float, ...]] = field(default_factory=dict)

    @property
    def text(self) -> str:
        return " ".join(self.words)

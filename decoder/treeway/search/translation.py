"""What a decoder returns."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from treeway.corpus.links import Link
from treeway.corpus.sentence import Sentence
from treeway.grammar.kinds import Rule

Describe = Callable[[Rule], str]
"""Gives a rule's text form. A decoder that gets one explains its translations."""


@dataclass(frozen=True)
class Step:
    """One rule or one join of a derivation, with its share of the score."""

    kind: str
    """For a rule "path", "phrase", "tree" or "copy"; for a join "straight" or "inverted"."""
    rule: str
    """The rule as text; empty for a join."""
    source: tuple[int, ...]
    """The source positions that it matches: a path's words, or the whole of a span."""
    target: tuple[int, ...]
    """The positions of the words that it writes."""
    features: Mapping[str, tuple[float, ...]]
    score: float


@dataclass(frozen=True)
class Translation:
    """A translation with its model score and, for each feature, the values that it is made of.

    `links` and `steps` are there if an explanation was asked for, and so is `lin2004`'s target
    dependency `tree`.
    """

    words: tuple[str, ...]
    score: float = 0.0
    features: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    links: tuple[Link, ...] = ()
    steps: tuple[Step, ...] = ()
    tree: Sentence | None = None

    @property
    def text(self) -> str:
        """The translation as one string."""
        return " ".join(self.words)

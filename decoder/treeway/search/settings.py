"""How widely a forest is searched, and the passes that have weights of their own."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from enum import StrEnum
from typing import Any, Self

from treeway.errors import TreewayError

_FAST = {"beam": 20, "edges": 30, "arc_rules": 5, "path_rules": 2, "rerank": 1}
_FAST_PHRASES = {"beam": 10, "edges": 12, "span_rules": 8, "span": 6, "rerank": 1}


@dataclass(frozen=True)
class SearchSettings:
    """These are the options `search.*`. Higher is slower and misses less."""

    beam: int = 40
    """Hypotheses kept for the most promising cells of the forest."""
    edges: int = 60
    """Edges of the forest that are searched, for each source word."""
    translations: int = 10
    """Translations tried for each word, besides those that longer rules ask for."""
    arc_rules: int = 10
    """Rules tried for each source side with one arc."""
    path_rules: int = 4
    """Rules tried for each longer source side."""
    siblings: int = 4
    """The most neighbouring dependents that can move as one."""
    span_rules: int = 15
    """Rules tried for each source side of a phrase or a tree."""
    span: int = 10
    """The most words in two phrases that change places."""
    far: bool = False
    """Triples `span` where phrases are the only rules. Training sets it from the links."""
    breaks: bool = False
    """Where paths are the only rules, lets free joins take the place of arcs. `path` sets it."""
    backoff: bool = False
    """Reads an unseen word as a seen form or a compound. Training sets it from the corpus."""
    rerank: int = 100
    """Translations listed for the features that score whole translations."""
    rerank_words: int = 25
    """A sentence with fewer words lists fewer in proportion, down to half."""

    def __post_init__(self) -> None:
        for option in fields(self):
            if option.type is int and not 1 <= getattr(self, option.name) <= 1_000_000:
                raise TreewayError(f"search.{option.name} must be from 1 to 1,000,000")

    def reranked(self, words: int) -> int:
        """How many translations of a sentence with so many words are listed for reranking."""
        return math.ceil(self.rerank * min(max(words / self.rerank_words, 0.5), 1))

    def fast(self, keep: Iterable[str], *, phrases: bool) -> Self:
        """With the limits of `--search fast`, except for the options in `keep`."""
        kept = {name.replace("-", "_") for name in keep}
        limits: dict[str, Any] = _FAST_PHRASES if phrases else _FAST
        return replace(self, **{name: limits[name] for name in limits.keys() - kept})


class Pass(StrEnum):
    """What a set of weights is for."""

    SEARCH = "search"
    FINAL = "final"
    FAST = "fast"

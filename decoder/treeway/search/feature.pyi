from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

from treeway.search.kernels import Forest

class Edge(NamedTuple):
    target: tuple[str | int, ...]
    start: int
    end: int

class StatefulFeature:
    def prepare(self, forest: Forest) -> None: ...
    def score_edge(self, edge: Edge, states: list[Any]) -> tuple[Hashable, Sequence[float]]: ...
    def score_goal(self, state: Any) -> Sequence[float]: ...

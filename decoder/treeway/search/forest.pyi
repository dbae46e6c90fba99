from collections.abc import Sequence
from enum import IntEnum

from treeway.corpus.arrays import Ids, Mask
from treeway.corpus.vocabulary import Vocabulary
from treeway.search.matches import Matches
from treeway.search.source import Source

class Stage(IntEnum):
    OPEN = 0
    BLOCK = 1
    CLOSED = 2
    ATTACHED = 3
    GLUE_PREFIX = 4
    GOAL = 5

class Forest:
    source: Source
    rules: Matches
    goal: int
    def __init__(
        self, source: Source, rules: Matches, vocabulary: Vocabulary, with_blocks: bool = False
    ) -> None: ...
    @property
    def joins(self) -> Ids: ...
    @property
    def free_joins(self) -> Mask: ...
    def word(self, number: int) -> str: ...
    def word_id(self, word: str) -> int: ...
    def cell(self, start: int, end: int, stage: Stage) -> int: ...
    def new_item(self, cell: int) -> int: ...
    def closed_item(self, start: int, end: int) -> int: ...
    def block_item(self, start: int, end: int) -> int: ...
    def add_edge(
        self, head: int, tails: Sequence[int], target: Sequence[int], rule: int = -1, join: int = -1
    ) -> None: ...
    def list_edges(self) -> list[tuple[int, list[int], list[int], int, int]]: ...

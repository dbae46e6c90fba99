from enum import IntEnum
from typing import Any

from treeway_plugins.arrays import Array

class Of(IntEnum):
    WORDS = 0
    ARCS = 1
    LONGER_PATHS = 2
    PATHS = 3
    PHRASES = 4
    TREES = 5
    COPIES = 6

class Value(IntEnum):
    LOG_DIRECT = 0
    LOG_INVERSE = 1
    LOG_LEXICAL = 2
    LOG_INVERSE_LEXICAL = 3
    RARITY = 4
    ONE = 5
    OUTPUT_WORDS = 6
    DELETIONS = 7
    BACKOFFS = 8
    ONE_BACKOFF = 9
    MORE_BACKOFFS = 10
    NOTHING = 11

class Columns:
    def __init__(self, *columns: tuple[Of, Value]) -> None: ...
    def of(self, rules: Any) -> Array: ...

def free_joins(joins: Array, free: Array) -> Array: ...

from enum import IntEnum
from typing import Any

import treeway
from treeway import KBest
from treeway_plugins.arrays import Array, Doubles, Ids, Offsets

# hashed.pxi
class Classifier:
    def __init__(self, state: treeway.Arrays) -> None: ...
    @staticmethod
    def untrained(tokens: int, rate: float) -> Classifier: ...
    def stored(self) -> treeway.Arrays: ...

# rules.pxi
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

# joins.pxi
class JoinModel:
    def __init__(
        self, classifier: Classifier, words: Array, heads: Array, tags: Array, relations: Array
    ) -> None: ...
    def learn(
        self, offsets: Array, target_lengths: Array, links: treeway.Links, order: Array
    ) -> None: ...
    def score_joins(self, joins: Array, free: Array) -> Array: ...

# order.pxi
UNPLACED: float

class OrderModel:
    def __init__(
        self, classifier: Classifier, words: Array, heads: Array, tags: Array, relations: Array
    ) -> None: ...
    def learn(self, offsets: Array, places: Array) -> None: ...
    def score(self, rules: int, swaps: Array, joins: Array, free: Array) -> tuple[Array, Array]: ...

# omissions.pxi
class Needs:
    def __init__(
        self, sources: Array, costs: Array, words: Array, offsets: Array, least_cost: float
    ) -> None: ...
    def unmet(self, source: Array, listed: KBest) -> Array: ...

# language_model.pxi
class LanguageModelFeature(treeway.Feature):
    name: str = ...
    weights: dict[str, float] = ...
    def scorer(self, forest: treeway.Forest) -> treeway.Scorer: ...

class SecondLanguageModel(LanguageModelFeature): ...

class SequenceScorer:
    def __init__(self, model: treeway.TokenModel) -> None: ...
    def __call__(self, tokens: Ids, offsets: Offsets) -> Doubles: ...

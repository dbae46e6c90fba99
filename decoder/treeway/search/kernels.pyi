from collections.abc import Sequence
from enum import IntEnum

from treeway.corpus.arrays import Doubles, Floats, Ids, Mask, Offsets, Ragged
from treeway.corpus.vocabulary import Vocabulary
from treeway.errors import PluginError
from treeway.grammar.binary_trees import BinaryTrees
from treeway.grammar.fragments import Fragments
from treeway.grammar.kinds import RuleKind
from treeway.grammar.paths import Paths
from treeway.grammar.table import Found
from treeway.search.derivations import Derivations
from treeway.search.feature import StatefulFeature
from treeway.search.matches import Matches
from treeway.search.source import Source

# forest.pxi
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

# matcher.pxi
KINDS: tuple[str, ...]
_Extents = dict[str, tuple[int, int]]

class Candidates:
    def __init__(self, kind: RuleKind, sources: Ragged, found: Found) -> None: ...

class Matcher:
    def __init__(self, heads: Ids) -> None: ...
    def add_paths(
        self, paths: Paths, rules: Candidates, resorts: Candidates, deletions: bool
    ) -> None: ...
    def add_spans(self, fragments: Fragments, rules: Candidates) -> None: ...
    def add_copies(self) -> None: ...
    def columns(
        self,
    ) -> tuple[Offsets, Ragged, Ids, Ids, Ids, Ids, Ids, Ids, Ids, Ids, Ids, Floats, _Extents]: ...
    def rows(self, number: int) -> list[list[int]]: ...

# path_forest.pxi
def add_path_rules(
    forest: Forest, matcher: Matcher, translations: int, max_run: int, breaks: bool
) -> None: ...

# span_forest.pxi
def add_span_rules(forest: Forest, matcher: Matcher) -> None: ...
def add_node_joins(forest: Forest, trees: BinaryTrees, max_span: int) -> None: ...
def add_free_joins(forest: Forest, max_span: int) -> None: ...

# scorer.pxi
class ForestScorer:
    def __init__(
        self,
        forest: Forest,
        weights: Doubles,
        rules: Sequence[tuple[str, Floats, range]],
        joins: Sequence[tuple[str, Floats, range]],
        stateful: Sequence[tuple[str, StatefulFeature, range]],
    ) -> None: ...

def not_finite(name: str) -> PluginError: ...

# kbest.pxi
def best_derivations(
    scorer: ForestScorer, max_edges: int, beam: int, k: int, traced: bool = False
) -> Derivations: ...

# gain.pxi
def count_matches(
    symbols: Ids,
    offsets: Offsets,
    reference_symbols: Ids,
    reference_offsets: Offsets,
    shares: Doubles,
    out: Floats,
) -> None: ...

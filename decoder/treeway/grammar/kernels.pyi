from collections.abc import Callable, Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from treeway.corpus.arrays import Floats, Ids, Mask, Offsets, Ragged
from treeway.corpus.links import Link
from treeway.corpus.vocabulary import Vocabulary
from treeway.grammar.binary_trees import BinaryTrees
from treeway.grammar.fragments import Fragments
from treeway.grammar.kinds import RuleKind
from treeway.grammar.lexicon import Lexicon
from treeway.grammar.paths import Paths
from treeway.grammar.rules import Trees
from treeway.grammar.symbols import Symbols
from treeway.grammar.table import ArrayTable

# path_code.pxi
_Node = tuple[int, int, int, int, list[int] | None, list[int]]

class RuleRows:
    def __init__(self, sources: Ragged, targets: Ragged) -> None: ...
    def __len__(self) -> int: ...
    def nodes(self, row: int) -> list[_Node]: ...
    def words(self) -> tuple[Ragged, Ragged]: ...

def encode_nodes(nodes: Iterable[_Node]) -> tuple[list[int], list[int]]: ...

# span_code.pxi
def without_links(rows: Ragged) -> Ragged: ...
def lone_words(words: Ids) -> Ragged: ...
def words_of(rows: Ragged) -> Ragged: ...
def shapes(rows: Ragged) -> Ids: ...
def encode_trees(
    trees: Trees,
    links: Sequence[Link],
    word_id: Callable[[str], int],
    label_id: Callable[[str], int],
) -> list[int]: ...
def decode_trees(
    row: Sequence[int], words: Vocabulary, labels: Vocabulary
) -> tuple[Trees, tuple[Link, ...]]: ...

# soundness.pxi
class Soundness:
    def __init__(self, kind: RuleKind, symbols: Symbols) -> None: ...
    def holds(self, sources: Ragged, rule_offsets: Offsets, targets: Ragged) -> bool: ...

# path_walker.pxi
def all_paths(parents: Ids, max_arcs: int) -> Ids: ...
def wildcard_forms(arcs: Ids) -> tuple[Offsets, Ids, Ids]: ...
def source_rows(paths: Paths, words: Ids, tags: Ids, relations: Ids) -> Ragged: ...
def target_rows(
    paths: Paths,
    words: Ids,
    ranks: Ids,
    translations: Ids,
    inserted: Ids,
    usable: NDArray[np.uint8],
) -> Ragged: ...

# fragment_walker.pxi
def all_phrases(offsets: Offsets, max_words: int) -> Ids: ...
def all_fragments(
    trees: BinaryTrees, max_symbols: int, max_sites: int, sequence_sites: int
) -> Ids: ...
def fragment_rows(
    fragments: Fragments, sources: Fragments | None, partners: Ids | None
) -> Ragged: ...

# binariser.pxi
def binarise(
    offsets: Offsets, heads: Ids, parents: Ragged, labels: Ids
) -> tuple[Ids, Ids, Ids, Ids, Mask, Ids]: ...

# lexicon.pxi
class LexiconLookup:
    def __init__(self, lexicon: Lexicon) -> None: ...
    def strengths(self, sources: Ids, targets: Ids, out: Floats) -> None: ...
    def weights(
        self,
        sources: Ids,
        source_offsets: Offsets,
        targets: Ids,
        target_offsets: Offsets,
        out: Floats,
    ) -> None: ...

# packing.pxi
_Found = tuple[Ids, Offsets, Ragged, Floats]

def nearest_levels(weights: Floats) -> Floats: ...
def pack(table: ArrayTable) -> bytes: ...
def index_of(records: NDArray[np.uint8], sources: int) -> NDArray[np.uint64]: ...

class Records:
    buckets: int
    def __init__(
        self,
        records: NDArray[np.uint8],
        index: NDArray[np.uint64],
        soundness: Soundness,
        complaint: str,
    ) -> None: ...
    def find(self, sources: Ragged, limits: Ids) -> _Found: ...
    def unpack(self, start: int, stop: int) -> tuple[Ragged, _Found]: ...

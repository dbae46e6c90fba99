from treeway.corpus.arrays import Ids, Ragged
from treeway.grammar.binary_trees import BinaryTrees
from treeway.grammar.fragments import Fragments

def all_fragments(
    trees: BinaryTrees, max_symbols: int, max_sites: int, sequence_sites: int
) -> Ids: ...
def rows(fragments: Fragments, sources: Fragments | None, partners: Ids | None) -> Ragged: ...

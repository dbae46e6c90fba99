from treeway.corpus.arrays import Offsets, Ragged
from treeway.grammar.symbols import Symbols

def paths_are_sound(
    sources: Ragged, rule_offsets: Offsets, targets: Ragged, symbols: Symbols
) -> bool: ...
def spans_are_sound(
    sources: Ragged, rule_offsets: Offsets, targets: Ragged, symbols: Symbols, trees: bool
) -> bool: ...

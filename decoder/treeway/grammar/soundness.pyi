from treeway.corpus.arrays import Offsets, Ragged
from treeway.grammar.kinds import RuleKind
from treeway.grammar.symbols import Symbols

class Soundness:
    def __init__(self, kind: RuleKind, symbols: Symbols) -> None: ...
    def holds(self, sources: Ragged, rule_offsets: Offsets, targets: Ragged) -> bool: ...

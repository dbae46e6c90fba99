from treeway.corpus.arrays import Floats, Ids, Offsets
from treeway.grammar.lexicon import Lexicon

class Lookup:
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

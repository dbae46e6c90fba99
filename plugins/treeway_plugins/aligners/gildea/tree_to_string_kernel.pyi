from treeway_plugins.aligners.gildea.derivations import Derivations
from treeway_plugins.arrays import Doubles, Ids

class TreeToString:
    def __init__(
        self,
        derivations: Derivations,
        children: Ids,
        expansions: Ids,
        insertions: Ids,
        shares: Doubles,
        beam: int,
    ) -> None: ...
    def derive(self, cloning: int | None) -> int: ...

from treeway.corpus.arrays import Ids, Ragged

def templates(
    rows: Ragged, spans: Ids, sites: Ids, strict: int
) -> tuple[Ragged, Ids, Ids, Ids, Ragged, Ids, Ids]: ...

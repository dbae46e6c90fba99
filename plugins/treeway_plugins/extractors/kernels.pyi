import treeway
from treeway_plugins.arrays import Ids, Offsets
from treeway_plugins.extractors.path import Spans

# spans.pxi
def fill_spans(spans: Spans, heads: Ids, offsets: Offsets) -> None: ...

# consistency.pxi
def consistent_pairs(
    source_offsets: Offsets,
    target_offsets: Offsets,
    sources: Offsets,
    targets: Offsets,
    max_width: int,
    max_unlinked: int,
) -> Ids: ...

# pairing.pxi
def pair_up(
    fragments: treeway.Fragments, roots: Ids, sites: Ids, max_target: int
) -> tuple[Offsets, Ids, Ids]: ...

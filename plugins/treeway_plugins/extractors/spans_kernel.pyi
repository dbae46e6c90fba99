from treeway_plugins.arrays import Ids, Offsets
from treeway_plugins.extractors.path import Spans

def fill(spans: Spans, heads: Ids, offsets: Offsets) -> None: ...

import numpy as np
from numpy.typing import NDArray

from treeway_plugins.extractors.path import Spans

def fill(spans: Spans, heads: NDArray[np.int32], offsets: NDArray[np.int64]) -> None: ...

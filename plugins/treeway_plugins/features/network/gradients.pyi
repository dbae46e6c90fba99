from collections.abc import Mapping

from treeway_plugins.arrays import Array
from treeway_plugins.features.network.layers import Batch, Gradients

def gradients_of(layers: Mapping[str, Array], batch: Batch) -> Gradients: ...

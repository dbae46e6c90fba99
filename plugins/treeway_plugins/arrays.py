"""Names for the array types, and the few operations on them that plugins of all kinds share."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from treeway import Text

Array = NDArray[Any]
Ids = NDArray[np.int32]
Indices = NDArray[np.integer[Any]]
Offsets = NDArray[np.int64]
Floats = NDArray[np.float32]
Doubles = NDArray[np.float64]
Mask = NDArray[np.bool_]
State = dict[str, Array]
"""What a plugin has learnt, as the host stores it."""


def offsets_of(lengths: Indices) -> Offsets:
    """Where each row starts if rows of these lengths stand end to end, and where the last ends."""
    return np.concatenate([[0], np.cumsum(lengths, dtype=np.int64)])


def row_numbers(offsets: Offsets) -> Offsets:
    """For each value of such rows, the row that it stands in."""
    return np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))


def tree_columns(text: Text) -> tuple[Ids, Ids, Ids]:
    """Each token's head, tag and relation. In plain text, no word has a head."""
    if text.trees:
        return text.trees.heads, text.trees.tags, text.trees.relations
    labels = np.zeros(len(text.ids), np.int32)
    return labels - 1, labels, labels


def named(prefix: str, arrays: Mapping[str, Any]) -> dict[str, Any]:
    """The arrays as one part of a larger state."""
    return {f"{prefix}.{name}": array for name, array in arrays.items()}


def part(prefix: str, arrays: Mapping[str, Any]) -> dict[str, Any]:
    """The inverse of `named`."""
    prefix += "."
    return {name.removeprefix(prefix): a for name, a in arrays.items() if name.startswith(prefix)}

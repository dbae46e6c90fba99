"""The state of a plugin that learns: named arrays, which the host stores and gives back."""

from collections.abc import Mapping
from reprlib import repr as short
from typing import Any

import numpy as np

from treeway.corpus.arrays import Arrays
from treeway.errors import PluginError, blaming


def checked_state(state: object, method: str, culprit: str) -> Arrays:
    if not isinstance(state, Mapping):
        raise PluginError(f"{culprit}: `{method}` must return named arrays, not {short(state)}")
    for name, value in state.items():
        storable = isinstance(value, np.ndarray | np.generic | int | float | str)
        if not (isinstance(name, str) and storable) or np.asarray(value).dtype.hasobject:
            raise PluginError(
                f"{culprit}: `{method}` returned {name!r}: {short(value)}; a state maps names "
                "to numpy arrays of numbers or strings"
            )
    return {name: np.asarray(value) for name, value in state.items()}


def fit_state(plugin: Any, culprit: str, *data: object) -> Arrays:
    """What a parser or a tokeniser learns from the data, which is nothing if it has no `fit`."""
    if getattr(plugin, "fit", None) is None:
        return {}
    if not hasattr(plugin, "load"):
        raise PluginError(f"{culprit} has `fit`, so it needs `load` too")
    with blaming(culprit):
        return checked_state(plugin.fit(*data), "fit", culprit)

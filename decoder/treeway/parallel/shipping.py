"""Packs a function with all that it refers to, and runs it on a worker of a cluster."""

import pickle
import sys
import threading
from collections.abc import Callable
from io import BytesIO
from typing import Any

import cloudpickle

from treeway.errors import TreewayError
from treeway.parallel.recipes import recipe_of

NEEDS = "workers need the same Treeway and installed plugins, and the same files at the same paths"
_PLUGIN_FILES = "treeway_plugin_"
"""How the modules of `--plugin` files are named. Workers cannot import them, so they are sent."""

# Decoders are not safe to share, so each of a worker's threads unpacks its own.
_unpacked = threading.local()
_unpacking = threading.Lock()


class _Packer(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, thing: object) -> Any:
        recipe = recipe_of(thing)
        return (_follow, (recipe,)) if recipe else super().reducer_override(thing)


def pack(thing: object) -> bytes:
    _Packer(file := BytesIO(), pickle.HIGHEST_PROTOCOL).dump(thing)
    return file.getvalue()


def send_plugin_files() -> None:
    for name, module in list(sys.modules.items()):
        if name.startswith(_PLUGIN_FILES):
            cloudpickle.register_pickle_by_value(module)


def run(name: str, work: bytes, item: bytes) -> bytes:
    """On a worker. `name` tells one packed function from another."""
    if getattr(_unpacked, "name", None) != name:
        vars(_unpacked).clear()
        _unpacked.work, _unpacked.name = _unpack(work), name
    try:
        return pack(_unpacked.work(pickle.loads(item)))
    except FileNotFoundError as error:
        raise TreewayError(f"a worker cannot find {error.filename}; {NEEDS}") from None


def _unpack(work: bytes) -> Callable[[Any], Any]:
    try:
        with _unpacking:
            return pickle.loads(work)  # type: ignore[no-any-return]
    except Exception as error:
        cause = str(error).partition(";")[0]
        raise TreewayError(f"a worker cannot take up its work ({cause}); {NEEDS}") from None


def _follow(recipe: Callable[[], object]) -> object:
    return recipe()

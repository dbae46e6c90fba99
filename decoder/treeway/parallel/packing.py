"""Packs work for a process that does not inherit it: a cluster's worker, or a spawned one."""

import pickle
import sys
from collections.abc import Callable
from io import BytesIO
from typing import Any

import cloudpickle

from treeway.parallel.recipes import PLUGIN_FILE_PREFIX, recipe_of
from treeway.progress import notice


class _Packer(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, thing: object) -> Any:
        recipe = recipe_of(thing)
        return (_follow, (recipe,)) if recipe else super().reducer_override(thing)


def pack(thing: object) -> bytes:
    _Packer(file := BytesIO(), pickle.HIGHEST_PROTOCOL).dump(thing)
    return file.getvalue()


def packed_work(work: Callable[[Any], Any]) -> bytes | None:
    """None, with a notice, if it cannot be sent."""
    for name, module in list(sys.modules.items()):
        if name.startswith(PLUGIN_FILE_PREFIX):
            cloudpickle.register_pickle_by_value(module)
    try:
        return pack(work)
    except (pickle.PicklingError, TypeError) as error:
        notice(f"a plugin cannot be sent to the workers ({error}), so its work is done here")
        return None


def _follow(recipe: Callable[[], object]) -> object:
    return recipe()

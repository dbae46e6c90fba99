"""How a worker makes its own copy of what cannot be sent to it, or is too large to."""

import weakref
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar

T = TypeVar("T")
Recipe = Callable[[], Any]

PLUGIN_FILE_PREFIX = "treeway_plugin_"
"""How the modules of `--plugin` files are named. Workers cannot import them, so they are sent."""

_recipes: dict[int, Recipe] = {}


def remade_by(thing: T, recipe: Recipe) -> T:
    """`recipe` is sent in place of `thing`, and must not refer to it."""
    with suppress(TypeError):  # What cannot be watched in this way is sent as it is.
        weakref.finalize(thing, _recipes.pop, id(thing), None)
        _recipes[id(thing)] = recipe
    return thing


def recipe_of(thing: object) -> Recipe | None:
    return _recipes.get(id(thing))


def followed_by(thing: object, step: Callable[[Any], object]) -> None:
    """Add to the recipe, if there is one, a step that has been done to `thing`."""
    if recipe := recipe_of(thing):
        _recipes[id(thing)] = partial(_with_step, recipe, step)


def _with_step(recipe: Recipe, step: Callable[[Any], object]) -> Any:
    step(thing := recipe())
    return thing

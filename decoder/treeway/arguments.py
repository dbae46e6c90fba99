"""Checks what a caller gives to the public functions, by their annotations."""

import inspect
import os
import reprlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, wraps
from numbers import Integral, Real
from types import NoneType, UnionType
from typing import Annotated, Any, ParamSpec, TypeVar, Union, get_args, get_origin, get_type_hints

from treeway.errors import ArgumentError

P = ParamSpec("P")
T = TypeVar("T")

_LISTS = (tuple, list, Sequence, Iterable)
_KINDS: dict[object, tuple[type, str]] = {
    NoneType: (NoneType, "None"),
    bool: (object, "True or False"),
    int: (Integral, "a whole number"),
    float: (Real, "a number"),
    str: (str, "a string"),
    os.PathLike: (os.PathLike, "a path"),
    Mapping: (Mapping, "a dict"),
    **dict.fromkeys(_LISTS, (Iterable, "a list")),
}
"""What may stand for each annotated type, and what a message calls it."""


def checked(call: Callable[P, T]) -> Callable[P, T]:
    """Makes a public call refuse, by its name, an argument that the annotations do not allow.

    An `Annotated` type says in its own words what is wanted.
    """
    signature = inspect.signature(call)
    hints = cache(lambda: get_type_hints(call, include_extras=True))

    @wraps(call)
    def checking(*arguments: P.args, **keywords: P.kwargs) -> T:
        try:
            given = signature.bind(*arguments, **keywords).arguments
        except TypeError as error:
            raise ArgumentError(f"{call.__qualname__}(): {error}") from None
        for name, value in given.items():
            if not _fits(value, hint := hints().get(name, Any)):
                raise wrong_argument(name, _described(hint), value)
        return call(*arguments, **keywords)

    return checking


def wrong_argument(name: str, wanted: str, value: object) -> ArgumentError:
    return ArgumentError(f"{name} takes {wanted}, not {reprlib.repr(value)}")


def as_list(given: object) -> list[Any]:
    """For an argument that takes one name, path or plugin as well as several."""
    if isinstance(given, Iterable) and not isinstance(given, str):
        return list(given)
    return [] if given is None else [given]


def _fits(value: Any, hint: Any) -> bool:
    """Only the outside is looked at, but for the names in a list: iterators stay unread."""
    kind, parts = get_origin(hint) or hint, get_args(hint)
    if kind is Annotated:
        return _fits(value, parts[0])
    if kind in (Union, UnionType):
        return any(_fits(value, part) for part in parts)
    if kind in _LISTS and isinstance(value, str | bytes):
        return False
    if kind in _LISTS and parts[:1] == (str,) and isinstance(value, list | tuple):
        return all(isinstance(each, str) for each in value)
    if _is_nested_dict(hint) and isinstance(value, Mapping):
        return all(
            isinstance(own, Mapping) and all(isinstance(key, str) for key in (name, *own))
            for name, own in value.items()
        )
    if kind is Any or not isinstance(kind, type):
        return True
    return isinstance(value, _KINDS[kind][0] if kind in _KINDS else kind)


def _is_nested_dict(hint: Any) -> bool:
    return get_origin(hint) is Mapping and get_origin(get_args(hint)[1]) is Mapping


def _described(hint: Any) -> str:
    kind = get_origin(hint) or hint
    if kind is Annotated:
        return str(get_args(hint)[1])
    if kind in (Union, UnionType):
        return " or ".join(dict.fromkeys(map(_described, get_args(hint))))
    if kind in _LISTS and get_args(hint)[:1] == (str,):
        return "a list of strings"
    if _is_nested_dict(hint):
        return "a dict of dicts, as in {'NAME': {'OPTION': VALUE}}"
    return _KINDS[kind][1] if kind in _KINDS else f"a {kind.__name__}"

"""The errors that a user can mend. Anything else that is raised is a bug."""

import inspect
import os
import reprlib
import sys
import traceback
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, wraps
from numbers import Integral, Real
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, ParamSpec, TypeVar, Union, get_args, get_origin, get_type_hints

P = ParamSpec("P")
T = TypeVar("T")


class TreewayError(Exception):
    """A mistake in the input or the options. The message names the cause and the mend."""


class PluginError(TreewayError):
    """A plugin failed or broke its contract. The message names the plugin."""


class ArgumentError(TreewayError, TypeError, ValueError):
    """A wrong argument of a library call, which the message names.

    It is also what Python would raise, so that callers who catch either of those still catch it.
    """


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


_CALLERS = {"treeway", "pluggy", *sys.stdlib_module_names}
"""The packages whose calls stand between the host and a plugin."""


class blaming:
    """Run a plugin's code. `culprit` reads like "the aligner 'hmm'".

    It is entered for each feature of each sentence, and a generator would be slow.
    """

    def __init__(self, culprit: str) -> None:
        self._culprit = culprit

    def __enter__(self) -> None:
        pass

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        if error is None or isinstance(error, TreewayError | MemoryError):
            return
        if isinstance(error, Exception):
            raise PluginError(f"{self._culprit} failed: {describe(error)}") from error
        if not isinstance(error, SystemExit) or (isinstance(error.code, int) and error.code > 128):
            return  # A signal ends the run this way.
        raise PluginError(f"{self._culprit} tried to end the program: {describe(error)}") from error


def describe(error: BaseException) -> str:
    """The error and the last place in the plugin's own code that led to it, on one line."""
    text = f"{type(error).__name__}: {' '.join(str(error).split())}"
    places = [
        (str(frame.f_globals.get("__name__")).partition(".")[0], frame.f_code.co_filename, line)
        for frame, line in traceback.walk_tb(error.__traceback__)
    ]
    outside = [package for package, _, _ in places if package not in _CALLERS]
    if isinstance(error, SyntaxError) or not places:
        return text
    _, file, line = [place for place in places if not outside or place[0] == outside[0]][-1]
    return f"{text} ({Path(file).name}, line {line})"

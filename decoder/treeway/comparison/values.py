"""Checks the values of an experiment file against Python's types, such as those of `train`."""

import inspect
import os
import types
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

from treeway.errors import PluginError, TreewayError
from treeway.host.options import choices

_NOUNS = {str: "text", int: "a whole number", float: "a number", bool: "true or false"}
_LISTS = (list, tuple, Sequence, Iterable)


@contextmanager
def within(place: str) -> Iterator[None]:
    """Says where the mistakes of the block are."""
    try:
        yield
    except PluginError:
        raise
    except TreewayError as error:
        raise TreewayError(f"{place}: {error}") from None


def keywords(function: Callable[..., object]) -> dict[str, Any]:
    """The type of each keyword-only argument."""
    hints, parameters = get_type_hints(function), inspect.signature(function).parameters
    return {name: hints[name] for name, one in parameters.items() if one.kind is one.KEYWORD_ONLY}


def checked(table: object, hints: Mapping[str, Any]) -> dict[str, Any]:
    """The table with its values converted. Files must exist, and become `Path`s."""
    if not isinstance(table, dict):
        raise TreewayError(f"expected a table of keys and values, not {table!r}")
    values = {}
    for spelt, value in table.items():
        key = spelt.replace("-", "_")
        if key not in hints:
            raise TreewayError(f"there is no key {spelt!r}; {choices(key, hints)}")
        try:
            values[key] = _convert(value, hints[key])
        except ValueError:
            raise TreewayError(f"{spelt} takes {_describe(hints[key])}, not {value!r}") from None
    return values


def _convert(value: Any, hint: Any) -> Any:
    origin, arguments = get_origin(hint) or hint, get_args(hint)
    if origin in (Union, types.UnionType):
        return _convert_to_any(value, arguments)
    if origin in (os.PathLike, Path) and isinstance(value, str):
        return _existing(value)
    if origin is tuple and ... not in arguments and isinstance(value, list):
        return tuple(_convert(*pair) for pair in zip(value, arguments, strict=True))
    if origin in _LISTS and (origin is not tuple or ... in arguments):
        items = value if isinstance(value, list) else [value]
        return [_convert(item, arguments[0]) for item in items]
    if origin in (dict, Mapping) and isinstance(value, dict):
        return {key: _convert(item, arguments[1]) for key, item in value.items()}
    if origin is Literal and isinstance(value, str) and value not in arguments:
        raise TreewayError(f"{value!r} is not a choice; {choices(value, map(str, arguments))}")
    if origin is Literal and value in arguments:
        return value
    if hint is Any or type(value) is hint or (hint is float and type(value) is int):
        return value
    raise ValueError(value)


def _convert_to_any(value: Any, hints: tuple[Any, ...]) -> Any:
    # TOML has no None, so false stands for it.
    if value is False and types.NoneType in hints and bool not in hints:
        return None
    for hint in _without_text_for_files(hints):
        try:
            return _convert(value, hint)
        except ValueError:
            continue
    raise ValueError(value)


def _without_text_for_files(hints: tuple[Any, ...]) -> list[Any]:
    is_file = any(get_origin(hint) is os.PathLike for hint in hints)
    return [hint for hint in hints if not (is_file and hint is str)]


def _existing(name: str) -> Path:
    path = Path(name)
    if name and os.path.exists(name):  # noqa: PTH110 - never raises
        return path
    beside = [str(other) for other in path.parent.glob("*")] if name.isprintable() else []
    nearest = choices(name, beside)
    advice = nearest if nearest.endswith("?") else "paths are relative to the experiment file"
    raise TreewayError(f"the file {name!r} does not exist; {advice}")


def _describe(hint: Any) -> str:
    """Empty for a type that TOML cannot write."""
    origin, arguments = get_origin(hint) or hint, get_args(hint)
    if origin in (Union, types.UnionType):
        return " or ".join(filter(None, map(_describe, _without_text_for_files(arguments))))
    if origin is tuple and ... not in arguments:
        return f"[{', '.join(map(_describe, arguments))}]"
    if origin in _LISTS:
        return f"[{_describe(arguments[0])}, ...]"
    if origin in (dict, Mapping):
        return f"{{NAME = {_describe(arguments[1]) or 'VALUE'}}}"
    if origin is Literal:
        return " or ".join(map(repr, arguments))
    return "a file" if origin in (os.PathLike, Path) else _NOUNS.get(hint, "")

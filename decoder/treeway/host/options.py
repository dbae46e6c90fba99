"""Options: a class's typed keyword arguments, set from Python, in TOML or with `--set`."""

import inspect
import math
import os
import re
from collections.abc import Callable, Iterable, Mapping
from difflib import get_close_matches
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

from treeway.errors import ArgumentError

Options = Mapping[str, Mapping[str, Any]]
"""For each name of a plugin or a group of settings, the options to change."""

T = TypeVar("T")
_UNIONS = (Union, UnionType)
_FILES = (Path, os.PathLike)
_TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_NOUNS = {
    bool: "true or false",
    int: "a whole number",
    float: "a number",
    str: "text",
    Path: "a path",
}


def parse_assignments(assignments: Iterable[str]) -> Options:
    options: dict[str, dict[str, str]] = {}
    for assignment in assignments:
        key, equals, value = assignment.partition("=")
        name, _, option = key.rpartition(".")
        if not (equals and name and option):
            raise ArgumentError(f"--set takes NAME.OPTION=VALUE, not {assignment!r}")
        options.setdefault(name, {})[option] = value
    return options


def layered(*layers: Options) -> dict[str, dict[str, Any]]:
    """Where two set the same option, the later one counts."""
    options: dict[str, dict[str, Any]] = {}
    for layer in layers:
        for name, values in layer.items():
            options[name] = {**options.get(name, {}), **values}
    return options


def check_names(options: Options, in_use: Iterable[str]) -> None:
    """Refuse options for anything that this run does not use, which would silently do nothing."""
    in_use = list(in_use)
    for name in options:
        if name not in in_use:
            raise ArgumentError(f"{name!r} takes no part in this run; {choices(name, in_use)}")


def choices(wrong: str, valid: Iterable[str]) -> str:
    """The end of a message about a wrong name: the nearest valid one, or else all of them."""
    valid = sorted(valid)
    if nearest := get_close_matches(wrong, valid, n=1):
        return f"did you mean {nearest[0]!r}?"
    return f"choose from {', '.join(valid)}" if valid else "there are none"


def defaults(cls: type) -> dict[str, Any]:
    """Each option of `cls` with its default, which is `inspect.Parameter.empty` if it has none."""
    try:
        parameters = inspect.signature(cls).parameters
    except ValueError:  # The constructor is compiled.
        return {}
    return {
        name: parameter.default
        for name, parameter in parameters.items()
        if parameter.kind in (parameter.POSITIONAL_OR_KEYWORD, parameter.KEYWORD_ONLY)
    }


def resolve(cls: type, name: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """Every option of `cls`: the given ones checked and converted, the rest at their defaults."""
    values = defaults(cls)
    hints = get_type_hints(cls.__init__) if given else {}  # type: ignore[misc]
    for spelt, value in given.items():
        option = spelt.replace("-", "_")
        if option not in values:
            raise ArgumentError(f"{name!r} has no option {spelt!r}; {choices(option, values)}")
        default = values[option]
        hint = hints.get(option, type(default) if type(default) in _NOUNS else Any)
        values[option] = _converted(f"{name}.{spelt}", value, hint, typed=False)
    for option, value in values.items():
        if value is inspect.Parameter.empty:
            raise ArgumentError(f"{name!r} needs a value: --set {name}.{option}=VALUE")
    return values


def configure(cls: type[T], name: str, options: Options) -> T:
    """An instance of `cls` with the options that stand under `name`."""
    return cls(**resolve(cls, name, options.get(name, {})))


def keywords(function: Callable[..., object]) -> dict[str, Any]:
    """The type of each keyword-only argument."""
    hints, parameters = get_type_hints(function), inspect.signature(function).parameters
    return {name: hints[name] for name, one in parameters.items() if one.kind is one.KEYWORD_ONLY}


def typed_table(table: object, hints: Mapping[str, Any]) -> dict[str, Any]:
    """A table of an experiment, with its values checked. Files must exist, and become `Path`s."""
    if not isinstance(table, Mapping):
        raise ArgumentError(f"expected a table of keys and values, not {table!r}")
    values = {}
    for spelt, value in table.items():
        if (key := str(spelt).replace("-", "_")) not in hints:
            raise ArgumentError(f"there is no key {spelt!r}; {choices(key, hints)}")
        values[key] = _converted(spelt, value, hints[key], typed=True)
    return values


def _converted(name: str, value: Any, hint: Any, *, typed: bool) -> Any:
    """A `typed` value must have its type already, as in TOML. Any other is read from its text."""
    try:
        return _convert(value, hint, typed)
    except ArgumentError:
        raise
    except ValueError:
        raise ArgumentError(f"{name} takes {_describe(hint, typed)}, not {value!r}") from None


def _convert(value: Any, hint: Any, typed: bool) -> Any:
    """Raises `ValueError` if it does not fit, or `ArgumentError` if there is more to say."""
    kind = get_origin(hint) or hint
    if kind in _UNIONS:
        return _one_of(value, hint, typed)
    if kind is Literal:
        spellings, text = list(map(str, get_args(hint))), str(value)
        if typed and isinstance(value, str) and text not in spellings:
            raise ArgumentError(f"{value!r} is not a choice; {choices(text, spellings)}")
        return get_args(hint)[spellings.index(text)]
    return _from_toml(value, hint) if typed else _from_text(value, hint)


def _one_of(value: Any, union: Any, typed: bool) -> Any:
    parts = get_args(union)
    # TOML has no None, so false stands for it.
    unset = (value is False and bool not in parts) if typed else str(value).lower() == "none"
    if NoneType in parts and (unset or value is None):
        return None
    for part in _alternatives(union):
        try:
            return _convert(value, part, typed)
        except ArgumentError:
            raise
        except ValueError:
            continue
    raise ValueError(value)


def _from_toml(value: Any, hint: Any) -> Any:
    kind, parts = get_origin(hint) or hint, get_args(hint)
    if kind is tuple and isinstance(value, list | tuple):
        return tuple(_convert(*pair, typed=True) for pair in zip(value, parts, strict=True))
    if kind is list and (item := _item_hint(hint)):
        items = value if isinstance(value, list | tuple) else [value]
        return [_convert(each, item, typed=True) for each in items]
    if kind in _FILES and isinstance(value, str | os.PathLike):
        return _existing(os.fspath(value))
    if kind in (dict, Mapping) and isinstance(value, Mapping):
        return {str(key): _convert(each, parts[1], typed=True) for key, each in value.items()}
    if hint is Any or type(value) is hint or (hint is float and type(value) is int):
        return value
    raise ValueError(value)


def _from_text(value: Any, hint: Any) -> Any:
    """A value of a type that has no form as text is passed on as it is."""
    text = str(value)
    if item := _item_hint(hint):
        if not isinstance(value, list | tuple):
            value = filter(None, re.split("[, ]" if item in (int, float) else ",", text))
        return get_origin(hint)(_convert(each, item, typed=False) for each in value)
    if hint not in _NOUNS:
        return value
    converted = _TRUTHS.get(text.lower()) if hint is bool else hint(text)
    if converted is None or (hint is float and not math.isfinite(converted)):
        raise ValueError(text)
    return converted


def _alternatives(union: Any) -> list[Any]:
    """Beside a path, a string is the name of a file."""
    parts = get_args(union)
    is_file = any(get_origin(part) is os.PathLike for part in parts)
    return [part for part in parts if part is not NoneType and not (is_file and part is str)]


def _item_hint(hint: Any) -> Any:
    """The one type of the items of a list or a tuple; for any other hint, None."""
    items = set(get_args(hint)) - {...}
    return items.pop() if get_origin(hint) in (tuple, list) and len(items) == 1 else None


def _existing(name: str) -> Path:
    path = Path(name)
    if name and os.path.exists(name):  # noqa: PTH110 - never raises
        return path
    beside = [str(other) for other in path.parent.glob("*")] if name.isprintable() else []
    nearest = choices(name, beside)
    advice = nearest if nearest.endswith("?") else "paths are relative to the experiment file"
    raise ArgumentError(f"the file {name!r} does not exist; {advice}")


def _describe(hint: Any, typed: bool) -> str:
    """How to write a value: in TOML if `typed`, where it may be impossible, else after `--set`."""
    kind, parts = get_origin(hint) or hint, get_args(hint)
    if kind in _UNIONS:
        each = (_describe(part, typed) for part in (_alternatives(hint) if typed else parts))
        return " or ".join(filter(None, each))
    if kind is Literal:
        return " or ".join(map(repr, parts)) if typed else f"one of {', '.join(map(str, parts))}"
    if not typed:
        if item := _item_hint(hint):
            return f"a list with commas, each {_describe(item, typed)}"
        return "none" if hint is NoneType else _NOUNS.get(hint, str(hint))
    described = [_describe(part, typed) for part in parts]
    if kind in (list, tuple):
        return f"[{', '.join(described)}{', ...' * (kind is list)}]"
    if kind in (dict, Mapping):
        return f"{{NAME = {described[1] or 'VALUE'}}}"
    return "a file" if kind in _FILES else _NOUNS.get(hint, "")

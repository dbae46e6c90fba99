"""Options: a class's typed keyword arguments, set from Python or as `NAME.OPTION=VALUE`."""

import inspect
import math
import re
import types
import typing
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any, Literal, TypeVar

from treeway.errors import TreewayError

Options = Mapping[str, Mapping[str, Any]]
"""For each name of a plugin or a group of settings, the options to change."""

T = TypeVar("T")
_TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_DESCRIPTIONS = {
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
            raise TreewayError(f"--set takes NAME.OPTION=VALUE, not {assignment!r}")
        options.setdefault(name, {})[option] = value
    return options


def check_names(options: Options, in_use: Iterable[str]) -> None:
    """Refuse options for anything that this run does not use, which would silently do nothing."""
    in_use = list(in_use)
    for name in options:
        if name not in in_use:
            raise TreewayError(f"{name!r} takes no part in this run; {choices(name, in_use)}")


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
    hints = typing.get_type_hints(cls.__init__) if given else {}  # type: ignore[misc]
    for spelt, value in given.items():
        option = spelt.replace("-", "_")
        if option not in values:
            raise TreewayError(f"{name!r} has no option {spelt!r}; {choices(option, values)}")
        default = values[option]
        hint = hints.get(option, type(default) if type(default) in _DESCRIPTIONS else Any)
        try:
            values[option] = _convert(value, hint)
        except ValueError:
            raise TreewayError(f"{name}.{spelt} takes {_describe(hint)}, not {value!r}") from None
    for option, value in values.items():
        if value is inspect.Parameter.empty:
            raise TreewayError(f"{name!r} needs a value: --set {name}.{option}=VALUE")
    return values


def configure(cls: type[T], name: str, options: Options) -> T:
    """An instance of `cls` with the options that stand under `name`."""
    return cls(**resolve(cls, name, options.get(name, {})))


def _is_union(hint: Any) -> bool:
    return typing.get_origin(hint) in (typing.Union, types.UnionType)


def _item_hint(hint: Any) -> Any:
    """The one type of the items of a list or a tuple; for any other hint, None."""
    items = set(typing.get_args(hint)) - {...}
    return items.pop() if typing.get_origin(hint) in (tuple, list) and len(items) == 1 else None


def _convert(value: Any, hint: Any) -> Any:
    if _is_union(hint):
        if type(None) in typing.get_args(hint) and str(value).lower() == "none":
            return None
        return _convert(value, next(h for h in typing.get_args(hint) if h is not type(None)))
    if typing.get_origin(hint) is Literal:
        literals = typing.get_args(hint)
        return literals[[str(literal) for literal in literals].index(str(value))]
    if item_hint := _item_hint(hint):
        if not isinstance(value, tuple | list):
            value = filter(None, re.split("[, ]" if item_hint in (int, float) else ",", str(value)))
        return typing.get_origin(hint)(_convert(item, item_hint) for item in value)
    if hint is bool:
        if str(value).lower() not in _TRUTHS:
            raise ValueError(value)
        return _TRUTHS[str(value).lower()]
    if hint is float and not math.isfinite(float(str(value))):
        raise ValueError(value)
    return hint(str(value)) if hint in _DESCRIPTIONS else value


def _describe(hint: Any) -> str:
    if _is_union(hint):
        return " or ".join(map(_describe, typing.get_args(hint)))
    if typing.get_origin(hint) is Literal:
        return "one of " + ", ".join(map(str, typing.get_args(hint)))
    if item_hint := _item_hint(hint):
        return f"a list with commas, each {_describe(item_hint)}"
    return "none" if hint is type(None) else _DESCRIPTIONS.get(hint, str(hint))

"""Makes dataclasses of the JSON that they were stored as, and checks its types on the way."""

from dataclasses import fields, is_dataclass
from types import UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints


def typed(value: Any, hint: Any) -> Any:
    """Raises TypeError or ValueError if it does not fit. A missing key gets its default."""
    kind, parts = get_origin(hint) or hint, get_args(hint)
    if kind in (Union, UnionType):  # Only ever `T | None`.
        return None if value is None else typed(value, parts[0])
    if isinstance(kind, type) and is_dataclass(kind) and isinstance(value, dict):
        hints, present = get_type_hints(kind), (f.name for f in fields(kind) if f.name in value)
        return kind(**{name: typed(value[name], hints[name]) for name in present})
    if kind is dict and isinstance(value, dict):
        return {key: typed(each, parts[1]) for key, each in value.items()}
    if kind is list and isinstance(value, list):
        return [typed(each, parts[0]) for each in value]
    if kind is tuple and isinstance(value, list):
        return tuple(typed(*pair) for pair in zip(value, parts, strict=True))
    if kind is Any or type(value) is kind or (kind is float and type(value) is int):
        return value
    if kind is Literal and value in parts:
        return value
    raise TypeError(hint)

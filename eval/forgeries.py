"""Seeded damage to the files of a model or a saved aligner, of a kind that no checksum shows."""

import json
import random
from io import BytesIO
from pathlib import Path
from typing import Any
from zipfile import ZipFile

import numpy as np
from numpy.typing import NDArray

from mutations import mutated

_NUMBERS = [0, 1, -1, -2, 15, 16, 17, 255, 4095, 1 << 20, (1 << 31) - 1, -(1 << 31), 1 << 40]
_REALS = [0.0, -1.0, 1e-45, 3e38, -3e38, float("inf"), float("nan")]
_VALUES = [None, True, "", "x", "a\nb", "\ud800", [], [1], {}, {"x": 1}, 0, 1, -1, 1 << 40, *_REALS]


def forged(name: str, content: bytes, rng: random.Random) -> bytes:
    """Mostly, the file keeps its format and only its meaning is damaged."""
    suffix = Path(name).suffix if rng.random() > 0.05 else ""
    if suffix == ".npy":
        np.save(file := BytesIO(), _array(np.load(BytesIO(content)), rng))
        return file.getvalue()
    if suffix == ".json":
        return json.dumps(_json(json.loads(content), rng)).encode()
    if suffix == ".zip":
        with ZipFile(BytesIO(content)) as old, ZipFile(file := BytesIO(), "w") as new:
            victim = rng.choice(old.namelist())
            for member in old.namelist():
                inner = old.read(member)
                new.writestr(member, forged(member, inner, rng) if member == victim else inner)
        return file.getvalue()
    start = rng.choice([0, rng.randrange(len(content))])
    return content[:start] + mutated(content[start : start + 200], rng) + content[start + 200 :]


def _array(array: NDArray[Any], rng: random.Random) -> NDArray[Any]:
    if not array.size or not array.ndim or array.dtype.kind == "U" or rng.random() < 0.25:
        rows = np.atleast_1d(array)
        shapes = [rows[:0], rows[:1], rows[:-1], rows[..., :-1], rows[::-1], rows[None], rows.T]
        types = [np.ones(array.shape, kind) for kind in (bool, np.int8, float, str)]
        return rng.choice([*shapes, *types, np.concatenate([rows, rows]), np.array(7, array.dtype)])
    flat = array.flatten()
    places = rng.sample(range(flat.size), max(1, int(flat.size * rng.choice([0, 0.02, 0.3, 1]))))
    if rng.random() < 0.3:
        flat[places] = flat[rng.sample(places, len(places))]
    elif rng.random() < 0.4 and array.dtype.kind in "iu":
        flat[places] += np.array(rng.choice([1, -1, 2, 16, -16])).astype(array.dtype)
    else:
        extremes = np.array(_REALS if array.dtype.kind == "f" else _NUMBERS)
        flat[places] = rng.choice(list(extremes.astype(array.dtype)))
    return flat.reshape(array.shape)


def _json(value: Any, rng: random.Random) -> Any:
    if not isinstance(value, dict | list) or not value or rng.random() < 0.1:
        return rng.choice(_VALUES)
    key = rng.choice(list(value) if isinstance(value, dict) else range(len(value)))
    if rng.random() > 0.2:
        value[key] = _json(value[key], rng)
    elif isinstance(value, list):
        del value[key:]
    else:
        del value[key]
    return value

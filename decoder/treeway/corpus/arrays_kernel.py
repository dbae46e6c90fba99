# mypy: disable-error-code=valid-type
"""Loops over the rows of a ragged array."""

import cython


def gather(
    values: cython.const[cython.int][::1],
    starts: cython.const[cython.longlong][::1],
    offsets: cython.const[cython.longlong][::1],
    out: cython.int[::1],
) -> None:
    """Fill row `i` of (`out`, `offsets`) with the values from `starts[i]` on."""
    row: cython.Py_ssize_t
    at: cython.Py_ssize_t
    for row in range(starts.shape[0]):
        for at in range(offsets[row + 1] - offsets[row]):
            out[offsets[row] + at] = values[starts[row] + at]


def hash_rows(
    values: cython.const[cython.int][::1],
    offsets: cython.const[cython.longlong][::1],
    out: cython.ulonglong[::1],
) -> None:
    row: cython.Py_ssize_t
    at: cython.Py_ssize_t
    mixed: cython.ulonglong
    odd: cython.ulonglong = 0x9E3779B97F4A7C15
    for row in range(out.shape[0]):
        mixed = odd
        for at in range(offsets[row], offsets[row + 1]):
            mixed = (mixed ^ cython.cast(cython.uint, values[at])) * odd
            mixed ^= mixed >> 32
        out[row] = mixed * odd

# mypy: disable-error-code=valid-type
"""Loops over the matrices of a grid, which stand end to end in one array."""

import cython


def transpose(
    cells: cython.const[cython.float][::1],
    heights: cython.const[cython.longlong][::1],
    widths: cython.const[cython.longlong][::1],
    out: cython.float[::1],
) -> None:
    pair: cython.Py_ssize_t
    row: cython.Py_ssize_t
    column: cython.Py_ssize_t
    start: cython.Py_ssize_t = 0
    for pair in range(heights.shape[0]):
        height: cython.Py_ssize_t = heights[pair]
        width: cython.Py_ssize_t = widths[pair]
        for row in range(height):
            for column in range(width):
                out[start + column * height + row] = cells[start + row * width + column]
        start += height * width

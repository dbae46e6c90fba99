"""Loops over the rows of a ragged array."""

cimport cython
from cpython.bytearray cimport PyByteArray_FromStringAndSize

import numpy as np

cdef object frombuffer = np.frombuffer
cdef object INT = np.dtype(np.int32), LONG = np.dtype(np.int64), FLOAT = np.dtype(np.float32)


@cython.final
cdef class Rows:
    """The offsets of `ragged` must rise."""

    @cython.boundscheck(False)
    def __init__(self, ragged):
        cdef const int[::1] values = ragged.values
        cdef const long long[::1] offsets = ragged.offsets
        self.size = offsets.shape[0] - 1
        if self.size < 0 or not 0 <= offsets[0] <= offsets[self.size] <= values.shape[0]:
            raise ValueError("the rows lie outside their array")
        self.ragged, self.values, self.offsets = ragged, &values[0], &offsets[0]


cdef object array_of(vector[Number]& values):
    """A copy, for numpy."""
    content = PyByteArray_FromStringAndSize(<char*> values.data(), values.size() * sizeof(Number))
    return frombuffer(content, INT if Number is int else FLOAT if Number is float else LONG)


def gather(
    const int[::1] values, const long long[::1] starts, const long long[::1] offsets, int[::1] out
):
    """Fill row `i` of (`out`, `offsets`) with the values from `starts[i]` on."""
    cdef Py_ssize_t row, at
    for row in range(starts.shape[0]):
        for at in range(offsets[row + 1] - offsets[row]):
            out[offsets[row] + at] = values[starts[row] + at]


def hash_rows(const int[::1] values, const long long[::1] offsets, unsigned long long[::1] out):
    cdef Py_ssize_t row, start, end
    for row in range(out.shape[0]):
        start, end = offsets[row], offsets[row + 1]
        if start < end and not (0 <= start and end <= values.shape[0]):
            raise IndexError("a row lies outside its array")
        out[row] = hash_row(Row(&values[start], end - start) if start < end else Row(NULL, 0))

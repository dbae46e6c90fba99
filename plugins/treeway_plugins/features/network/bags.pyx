# cython: boundscheck=False, initializedcheck=False
"""The parts of the network that numpy does slowly: bags of embeddings, whose width is 4n."""

from libc.math cimport sqrtf

import numpy as np


def embed(const float[:, ::1] table, const int[:, :, ::1] bags):
    """A row for each context: the sums of its bags, side by side. Row 0 adds nothing."""
    cdef Py_ssize_t width = table.shape[1], context, slot, member, at
    sums = np.zeros((bags.shape[0], bags.shape[1] * width), np.float32)
    cdef float[:, ::1] out = sums
    cdef float* into
    cdef const float* row
    for context in range(bags.shape[0]):
        for slot in range(bags.shape[1]):
            into = &out[context, slot * width]
            for member in range(bags.shape[2]):
                if not 0 <= bags[context, slot, member] < table.shape[0]:
                    raise IndexError("an embedding is missing")
                if bags[context, slot, member]:
                    row = &table[bags[context, slot, member], 0]
                    for at in range(0, width - 3, 4):
                        _add(into + at, row + at, 1)
    return sums


def descend(
    float[:, ::1] table, float[::1] squares, const int[:, :, ::1] bags,
    const float[:, ::1] gradients, const float[:, ::1] sizes, float rate,
):
    """A step of AdaGrad, with one rate a row, for bags that `embed` has just read.

    `sizes` has the mean square of each slot's gradient.
    """
    cdef Py_ssize_t width = table.shape[1], context, slot, member, at
    cdef const float* gradient
    cdef float step
    cdef int row
    for context in range(bags.shape[0]):
        for slot in range(bags.shape[1]):
            gradient = &gradients[context, slot * width]
            for member in range(bags.shape[2]):
                row = bags[context, slot, member]
                if row:
                    squares[row] += sizes[context, slot]
                    step = -rate / sqrtf(squares[row])
                    for at in range(0, width - 3, 4):
                        _add(&table[row, at], gradient + at, step)


cdef inline void _add(float* into, const float* values, float scale) noexcept:
    """Four at a time, all read before any is written, which compilers make one instruction."""
    cdef float a = into[0] + scale * values[0], b = into[1] + scale * values[1]
    cdef float c = into[2] + scale * values[2], d = into[3] + scale * values[3]
    into[0], into[1], into[2], into[3] = a, b, c, d

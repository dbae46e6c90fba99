# cython: boundscheck=False, initializedcheck=False
"""The parts of the network that numpy does slowly: bags of embeddings, whose width is 4n."""

from libc.math cimport sqrtf
from libc.stdint cimport int64_t, uint64_t
from libcpp.vector cimport vector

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


def compare(
    const float[:, ::1] vectors, const int64_t[::1] places, const float[:, ::1] table,
    const int[:, ::1] bags,
):
    """For each bag, the dot product of its sum with the vector at its place."""
    cdef Py_ssize_t width = table.shape[1], context, member, row
    if vectors.shape[1] != width or places.shape[0] != bags.shape[0]:
        raise ValueError("the vectors do not fit the embeddings")
    products = np.zeros(bags.shape[0], np.float32)
    cdef float[::1] out = products
    for context in range(bags.shape[0]):
        for member in range(bags.shape[1]):
            row = bags[context, member]
            if not (0 <= row < table.shape[0] and 0 <= places[context] < vectors.shape[0]):
                raise IndexError("an embedding is missing")
            if row:
                out[context] += _dot(&vectors[places[context], 0], &table[row, 0], width)
    return products


def distinct(const int[:, ::1] rows):
    """The first of each kind of row, by a 64-bit hash, and each row's kind."""
    cdef Py_ssize_t size = rows.shape[0], kinds = 0, row, column, bucket
    firsts, places = np.empty(size, np.int64), np.empty(size, np.int64)
    cdef int64_t[::1] first = firsts, place = places
    cdef vector[uint64_t] keys = vector[uint64_t](size)
    cdef vector[int] buckets = vector[int](2 * size + 1, -1)
    cdef uint64_t key
    for row in range(size):
        key = 0
        for column in range(rows.shape[1]):
            key = (key + <uint64_t> rows[row, column]) * 0x9E3779B97F4A7C15ULL
        bucket = (key >> 32) * buckets.size() >> 32
        while buckets[bucket] >= 0 and keys[buckets[bucket]] != key:
            bucket = (bucket + 1) % buckets.size()
        if buckets[bucket] < 0:
            buckets[bucket], keys[kinds], first[kinds] = kinds, key, row
            kinds += 1
        place[row] = buckets[bucket]
    return firsts[:kinds], places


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


cdef inline float _dot(const float* these, const float* those, Py_ssize_t width) noexcept:
    """Four sums side by side, which compilers make one instruction."""
    cdef float a = 0, b = 0, c = 0, d = 0
    cdef Py_ssize_t at
    for at in range(0, width - 3, 4):
        a, b = a + these[at] * those[at], b + these[at + 1] * those[at + 1]
        c, d = c + these[at + 2] * those[at + 2], d + these[at + 3] * those[at + 3]
    return (a + b) + (c + d)


cdef inline void _add(float* into, const float* values, float scale) noexcept:
    """Four at a time, all read before any is written, which compilers make one instruction."""
    cdef float a = into[0] + scale * values[0], b = into[1] + scale * values[1]
    cdef float c = into[2] + scale * values[2], d = into[3] + scale * values[3]
    into[0], into[1], into[2], into[3] = a, b, c, d

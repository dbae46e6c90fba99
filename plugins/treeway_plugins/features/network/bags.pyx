# cython: boundscheck=False, initializedcheck=False
# distutils: extra_compile_args = -ftree-vectorize
"""The parts of the network that numpy does slowly: bags of embeddings, and sums over rules."""

from libc.stdint cimport int16_t, int64_t, uint32_t, uint64_t
from libc.string cimport memcpy
from libcpp.vector cimport vector

import numpy as np


def embed(table, const int[:, :, ::1] bags):
    """A row for each context: the sums of its bags, side by side. Row 0 adds nothing.

    The table is in single or in half precision.
    """
    cdef const unsigned char[:, ::1] rows = table.view(np.uint8)
    cdef bint is_half = table.itemsize == 2
    cdef Py_ssize_t width = rows.shape[1] // (2 if is_half else 4), context, slot, member, row
    sums = np.zeros((bags.shape[0], bags.shape[1] * width), np.float32)
    cdef float[:, ::1] out = sums
    with nogil:
        for context in range(bags.shape[0]):
            for slot in range(bags.shape[1]):
                for member in range(bags.shape[2]):
                    row = bags[context, slot, member]
                    if not 0 <= row < rows.shape[0]:
                        raise IndexError("an embedding is missing")
                    if row and is_half:
                        _add(&out[context, slot * width], <const int16_t*> &rows[row, 0], width)
                    elif row:
                        _add(&out[context, slot * width], <const float*> &rows[row, 0], width)
    return sums


def compare(const float[:, ::1] vectors, const float[:, ::1] table, const int[:] rows):
    """The dot product of each vector with its row of the table."""
    cdef Py_ssize_t width = table.shape[1], at
    if vectors.shape[1] != width or width % 8 or rows.shape[0] != vectors.shape[0]:
        raise ValueError("the vectors do not fit the embeddings")
    products = np.empty(rows.shape[0], np.float32)
    cdef float[::1] out = products
    for at in range(rows.shape[0]):
        if not 0 <= rows[at] < table.shape[0]:
            raise IndexError("an embedding is missing")
        out[at] = dot(&vectors[at, 0], &table[rows[at], 0], width)
    return products


def distinct(const int[:, :] rows):
    """The first of each kind of row, by a 64-bit hash, and each row's kind."""
    cdef Py_ssize_t size = rows.shape[0], kinds = 0, row, column
    firsts, places = np.empty(size, np.int64), np.empty(size, np.int32)
    cdef int64_t[::1] first = firsts
    cdef int[::1] place = places
    cdef vector[uint64_t] keys = vector[uint64_t](size)
    cdef vector[int] buckets = vector[int](2 * size + 1, -1)
    cdef uint64_t key
    cdef size_t bucket
    for row in range(size):
        key = 0
        for column in range(rows.shape[1]):
            key = (key + <uint64_t> rows[row, column]) * 0x9E3779B97F4A7C15ULL
        bucket = (key >> 32) * buckets.size() >> 32
        while buckets[bucket] >= 0 and keys[buckets[bucket]] != key:
            bucket = bucket - 1 if bucket else buckets.size() - 1
        if buckets[bucket] < 0:
            buckets[bucket], keys[kinds], first[kinds] = kinds, key, row
            kinds += 1
        place[row] = buckets[bucket]
    return firsts[:kinds], places


def add_up_rules(rules, const float[::1] scores, const float[:, :] odds, float[:, ::1] out):
    """Into the first three columns: the `scores` of each rule's words, the `odds` that its source
    words become as many words as they do, and its length. The words that an arc inserts do not
    count in the second.
    """
    cdef const int64_t[::1] offsets = rules.output.offsets
    cdef const int[:] linked = rules.affiliations, tops = rules.top, sizes = rules.sizes
    cdef vector[int] fertility = vector[int](odds.shape[0])
    cdef Py_ssize_t rule, at, word
    for rule in range(out.shape[0]):
        out[rule, 2] = offsets[rule + 1] - offsets[rule]
        for at in range(offsets[rule], offsets[rule + 1]):
            out[rule, 0] += scores[at]
            if linked[at] >= 0 and (tops[rule] < 0 or sizes[rule] == 1):
                fertility[linked[at]] += 1
        for at in range(offsets[rule], offsets[rule + 1]):
            word = linked[at]
            if word >= 0 and fertility[word]:
                out[rule, 1] += odds[word, min(fertility[word], odds.shape[1] - 1)] - odds[word, 0]
                fertility[word] = 0


ctypedef fused Stored:
    float
    int16_t


cdef inline void _add(float* into, const Stored* values, Py_ssize_t width) noexcept nogil:
    cdef Py_ssize_t at
    for at in range(width):
        if Stored is float:
            into[at] += values[at]
        else:
            into[at] += _widened(values[at])


cdef inline float _widened(int16_t half) noexcept nogil:
    """Move a half's sign, exponent and fraction into place, and mend the exponent's bias."""
    cdef uint32_t bits = <uint32_t> half << 13 & 0x8FFFFFFFU
    cdef float value = 0
    memcpy(&value, &bits, 4)
    return value * <float> 5.192296858534828e33  # 2 ** (127 - 15)

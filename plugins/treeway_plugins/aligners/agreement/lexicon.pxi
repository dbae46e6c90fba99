"""The odds of each cell of a grid, by the formula in `lexicon.py`, which checks the sizes.

Source tokens come in the order of their words, since a hash table would be read at random.

Invariant: `counts[column]` is the count of that column with the source word at hand, at the level
that the column belongs to. Levels have rows and columns of their own in one sparse matrix.
"""

from libc.stdint cimport uint64_t

import numpy as np

cdef enum:
    LEVELS = 4
    CLASSINGS = 3

cdef struct Token:
    uint64_t signature[2]
    int signature_size
    int forms[LEVELS]
    int classes[CLASSINGS]
    float rarities[LEVELS]
    float weights[LEVELS]
    float prior_weight


cdef inline int shared_bits(const uint64_t *one, const uint64_t *other) noexcept:
    """Counted in pairs, nibbles and bytes: not every processor has an instruction for it."""
    cdef uint64_t twos = 0x5555555555555555ULL
    cdef uint64_t fours = 0x3333333333333333ULL
    cdef uint64_t eights = 0x0F0F0F0F0F0F0F0FULL
    cdef uint64_t low = one[0] & other[0]
    cdef uint64_t high = one[1] & other[1]
    low -= (low >> 1) & twos
    high -= (high >> 1) & twos
    low = (low & fours) + ((low >> 2) & fours) + (high & fours) + ((high >> 2) & fours)
    return (((low & eights) + ((low >> 4) & eights)) * 0x0101010101010101ULL) >> 56


def fill_odds(
    const Token[::1] source,
    const Token[::1] target,
    const long long[:, ::1] order,
    const long long[::1] starts,
    const int[::1] columns,
    const float[::1] links,
    Py_ssize_t width,
    const float[:, ::1] affinities,
    const float[:, :, ::1] spelling,
    float least,
    float[::1] forward,
    float[::1] reverse,
):
    """`forward` is laid out for the grid, and `reverse` for its reverse.

    `order` has a row for each source token: its number, its first cell in `forward` and the step
    to its next, its first cell in `reverse`, and the first and the end of its pair's targets.
    """
    cdef float[::1] counts = np.zeros(width, np.float32)
    cdef int[LEVELS] rows
    cdef const float *affinity[CLASSINGS]
    cdef float[LEVELS] given_source, given_target
    cdef Py_ssize_t n, j, k, entry, cell, mirror
    cdef float prior, count
    cdef Token e
    cdef const Token *f
    for k in range(LEVELS):
        rows[k] = source[0].forms[k]
        for entry in range(starts[rows[k]], starts[rows[k] + 1]):
            counts[columns[entry]] = links[entry]
    for n in range(order.shape[0]):
        e = source[order[n, 0]]
        for k in range(LEVELS):
            if e.forms[k] != rows[k]:
                for entry in range(starts[rows[k]], starts[rows[k] + 1]):
                    counts[columns[entry]] = 0
                rows[k] = e.forms[k]
                for entry in range(starts[rows[k]], starts[rows[k] + 1]):
                    counts[columns[entry]] = links[entry]
        for k in range(CLASSINGS):
            affinity[k] = &affinities[e.classes[k], 0]
        cell, mirror = order[n, 1], order[n, 3]
        for j in range(order[n, 4], order[n, 5]):
            f = &target[j]
            alike = &spelling[
                shared_bits(e.signature, f.signature), e.signature_size + f.signature_size, 0
            ]
            prior = alike[0]
            for k in range(CLASSINGS):
                prior *= affinity[k][f.classes[k]]
            for k in range(LEVELS):
                count = counts[f.forms[k]]
                given_source[k] = count * e.weights[k] * f.rarities[k]
                given_target[k] = count * f.weights[k] * e.rarities[k]
            forward[cell] = least + alike[1] * (total(given_source) + e.prior_weight * prior)
            reverse[mirror] = least + alike[1] * (total(given_target) + f.prior_weight * prior)
            cell += order[n, 2]
            mirror += 1


cdef inline float total(const float *levels) noexcept:
    return (levels[0] + levels[2]) + (levels[1] + levels[3])

"""Checks translations against the needs of their source words."""

cimport cython
from libc.stdint cimport int64_t
from libcpp.algorithm cimport lower_bound
from libcpp.vector cimport vector

import treeway


@cython.final
cdef class Needs:
    """Need `n` belongs to `sources[n]`, which rise, and is met by a run of `words`."""

    cdef vector[int] sources
    cdef const float[::1] costs
    cdef const int[::1] words, offsets
    cdef float least_cost

    def __init__(self, sources, costs, words, offsets, least_cost):
        fits = len(sources) == len(costs) == len(offsets) - 1
        if not (fits and 0 <= offsets.min() and offsets.max() <= len(words)):
            raise treeway.TreewayError("its needs do not fit together")
        self.sources, self.costs, self.words, self.offsets = sources.tolist(), costs, words, offsets
        self.least_cost = least_cost

    def unmet(self, const int[::1] source, listed):
        """For each of the `listed` translations, the summed costs of the needs that it misses."""
        cdef const int[::1] words = listed.words.values
        cdef const int64_t[::1] offsets = listed.words.offsets
        faults = zeros(offsets.shape[0] - 1, 1)
        cdef float[:, ::1] out = faults
        cdef Py_ssize_t need, row, at, count = self.sources.size()
        cdef const int* sources = self.sources.data()
        for at in range(source.shape[0]):
            need = lower_bound(sources, sources + count, source[at]) - sources
            while need < count and sources[need] == source[at]:
                for row in range(out.shape[0] if self.costs[need] >= self.least_cost else 0):
                    if not self.is_met(need, words, offsets[row], offsets[row + 1]):
                        out[row, 0] += self.costs[need]
                need += 1
        return faults

    cdef inline int is_met(
        self, Py_ssize_t need, const int[::1] words, Py_ssize_t start, Py_ssize_t end
    ) except -1:
        cdef Py_ssize_t wanted, at
        for wanted in range(self.offsets[need], self.offsets[need + 1]):
            for at in range(start, end):
                if words[at] == self.words[wanted]:
                    return True
        return False

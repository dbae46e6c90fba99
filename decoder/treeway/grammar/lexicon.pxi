"""Looks word pairs up in a lexicon, by binary search in the source word's sorted row."""

cimport cython

import numpy as np

cdef double WORD_FLOOR = 1e-7
cdef double RULE_FLOOR = 1e-30


@cython.final
cdef class LexiconLookup:
    cdef const int[::1] partners
    cdef const long long[::1] offsets
    cdef const float[::1] direct, inverse, source_from_null, target_from_null

    def __init__(self, lexicon):
        self.partners, self.offsets = lexicon.partners.values, lexicon.partners.offsets
        self.direct, self.inverse = lexicon.direct, lexicon.inverse
        self.source_from_null = lexicon.source_from_null
        self.target_from_null = lexicon.target_from_null

    cdef Py_ssize_t find(self, int source, int target):
        """The pair's place in the lexicon, or -1."""
        cdef Py_ssize_t middle
        cdef Py_ssize_t low = self.offsets[source]
        cdef Py_ssize_t high = self.offsets[source + 1]
        while low < high:
            middle = (low + high) // 2
            if self.partners[middle] == target:
                return middle
            if self.partners[middle] < target:
                low = middle + 1
            else:
                high = middle
        return -1

    def strengths(self, const int[::1] sources, const int[::1] targets, float[::1] out):
        cdef Py_ssize_t link, pair
        for link in range(out.shape[0]):
            pair = self.find(sources[link], targets[link])
            out[link] = self.direct[pair] * self.inverse[pair] if pair >= 0 else 0

    def weights(
        self,
        const int[::1] sources,
        const long long[::1] source_offsets,
        const int[::1] targets,
        const long long[::1] target_offsets,
        float[:, ::1] out,
    ):
        cdef Py_ssize_t rule, s, t, pair, first, size
        cdef double best, inverse, direct
        longest = np.diff(target_offsets).max(initial=0)
        cdef double[::1] best_direct = np.empty(longest)
        for rule in range(out.shape[0]):
            first = target_offsets[rule]
            size = target_offsets[rule + 1] - first
            for t in range(size):
                best_direct[t] = max(WORD_FLOOR, self.target_from_null[targets[first + t]])
            inverse = 1
            for s in range(source_offsets[rule], source_offsets[rule + 1]):
                best = max(WORD_FLOOR, self.source_from_null[sources[s]])
                for t in range(size):
                    pair = self.find(sources[s], targets[first + t])
                    if pair >= 0:
                        best = max(best, self.inverse[pair])
                        best_direct[t] = max(best_direct[t], self.direct[pair])
                inverse *= best
            direct = 1
            for t in range(size):
                direct *= best_direct[t]
            out[rule, 0], out[rule, 1] = max(direct, RULE_FLOOR), max(inverse, RULE_FLOOR)

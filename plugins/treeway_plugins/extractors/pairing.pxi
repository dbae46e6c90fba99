"""Gives fragments of source trees their targets: a span for the root, and one for each site.

The sites' spans lie inside the root's, and apart from each other.
"""

cimport cython
from libcpp.vector cimport vector

import numpy as np

cdef enum:
    MAX_SITES = 4

cdef struct Rows:
    Py_ssize_t first
    Py_ssize_t end


@cython.final
cdef class _Pairs:
    """Rows of a source span and a target span, sorted by the former."""

    cdef const int[:, ::1] rows
    cdef const long long[::1] firsts

    def __init__(self, rows, tokens):
        self.rows = np.ascontiguousarray(rows)
        self.firsts = np.searchsorted(rows[:, 0], np.arange(tokens + 1))

    cdef Rows of(self, int start, int end) except *:
        cdef Py_ssize_t low = self.firsts[start], stop = self.firsts[start + 1], high = stop, middle
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if self.rows[middle, 1] < end else (low, middle)
        while high < stop and self.rows[high, 1] == end:
            high += 1
        return Rows(low, high)


def pair_up(fragments, roots, sites, int max_target):
    """For each way: the fragment's number, the target's span, and the spans of its sites."""
    cdef const int[:, ::1] spans = fragments.spans
    cdef const int[:, :, ::1] holes = fragments.sites
    cdef _Pairs root_pairs = _Pairs(roots, len(fragments.text.ids))
    cdef _Filler filler = _Filler(sites, len(fragments.text.ids), holes.shape[1], max_target)
    cdef Py_ssize_t number, row
    cdef Rows own
    for number in range(spans.shape[0]):
        own = root_pairs.of(spans[number, 0], spans[number, 1])
        if own.first < own.end and filler.prepare(holes, number):
            for row in range(own.first, own.end):
                filler.way[1], filler.way[2] = root_pairs.rows[row, 2], root_pairs.rows[row, 3]
                filler.fill(0, filler.way[2] - filler.way[1])
    found = <int[:filler.found.size()]> filler.found.data() if filler.found.size() else []
    ways = np.asarray(found, np.int32).reshape(-1, filler.width)
    shape = len(ways), holes.shape[1], 2
    return ways[:, 0].astype(np.int64), ways[:, 1:3].copy(), ways[:, 3:].reshape(shape).copy()


@cython.final
cdef class _Filler:
    cdef _Pairs pairs
    cdef int width, max_target, sites
    cdef Rows choices[MAX_SITES]
    cdef int way[3 + 2 * MAX_SITES]  # the fragment, and the spans chosen so far
    cdef vector[int] found

    def __init__(self, rows, tokens, int max_sites, int max_target):
        self.pairs = _Pairs(rows, tokens)
        self.width, self.max_target = 3 + 2 * max_sites, max_target

    cdef bint prepare(self, const int[:, :, ::1] holes, Py_ssize_t number) except -1:
        """Whether each of the fragment's sites has a target."""
        cdef int site
        self.way[0], self.sites = number, 0
        for site in range(holes.shape[1]):
            self.way[3 + 2 * site] = self.way[4 + 2 * site] = 0
            if holes[number, site, 1]:
                self.choices[site] = self.pairs.of(holes[number, site, 0], holes[number, site, 1])
                self.sites += 1
                if self.choices[site].first == self.choices[site].end:
                    return False
        return True

    cdef void fill(self, int site, int symbols) except *:
        """`symbols` counts the target's words, and one for each site before this one."""
        cdef Py_ssize_t row
        cdef int start, end, other
        if site == self.sites:
            if symbols <= self.max_target:
                self.found.insert(self.found.end(), &self.way[0], &self.way[self.width])
            return
        for row in range(self.choices[site].first, self.choices[site].end):
            start, end = self.pairs.rows[row, 2], self.pairs.rows[row, 3]
            if start < self.way[1] or self.way[2] < end:
                continue
            for other in range(site):
                if start < self.way[4 + 2 * other] and self.way[3 + 2 * other] < end:
                    break
            else:
                self.way[3 + 2 * site], self.way[4 + 2 * site] = start, end
                self.fill(site + 1, symbols - (end - start - 1))

"""Grows a set of links inside the union of two directions.

Invariant: `keep` marks the links taken so far, and a link is only added if that gives one of its
words a first link. Candidates are tried in source order, then target order.
"""

cimport cython


@cython.final
cdef class Growth:
    cdef const int[::1] source, target
    cdef const long long[::1] offsets
    cdef unsigned char[::1] keep

    def __init__(self, source, target, offsets, keep):
        self.source, self.target, self.offsets, self.keep = source, target, offsets, keep

    cdef int free_ends(self, Py_ssize_t pair, Py_ssize_t link):
        cdef Py_ssize_t other
        cdef int source_is_free = 1
        cdef int target_is_free = 1
        for other in range(self.offsets[pair], self.offsets[pair + 1]):
            if self.keep[other]:
                source_is_free &= self.source[other] != self.source[link]
                target_is_free &= self.target[other] != self.target[link]
        return source_is_free + target_is_free

    cdef bint has_neighbour(self, Py_ssize_t pair, Py_ssize_t link):
        cdef Py_ssize_t other
        for other in range(self.offsets[pair], self.offsets[pair + 1]):
            if (
                self.keep[other]
                and abs(self.source[other] - self.source[link]) <= 1
                and abs(self.target[other] - self.target[link]) <= 1
            ):
                return True
        return False

    def grow_diag(self):
        """Add links that touch a taken one, at a side or a corner, until none is left."""
        cdef Py_ssize_t pair, link
        cdef bint grown
        for pair in range(self.offsets.shape[0] - 1):
            grown = True
            while grown:
                grown = False
                for link in range(self.offsets[pair], self.offsets[pair + 1]):
                    if self.keep[link]:
                        continue
                    if self.free_ends(pair, link) and self.has_neighbour(pair, link):
                        self.keep[link] = grown = True

    def final(self, const unsigned char[::1] candidates, int free_ends):
        """Add the candidates that have at least so many unlinked words."""
        cdef Py_ssize_t pair, link
        for pair in range(self.offsets.shape[0] - 1):
            for link in range(self.offsets[pair], self.offsets[pair + 1]):
                if candidates[link] and not self.keep[link]:
                    self.keep[link] = self.free_ends(pair, link) >= free_ends

cimport cython
from libcpp.vector cimport vector

from treeway.search.forest cimport Forest
from treeway.search.scorer cimport ForestScorer


@cython.final
cdef class InsideOutside:
    cdef vector[int] cells               # bottom up
    cdef vector[vector[int]] edges_of    # for each cell, the edges worth searching
    cdef vector[double] promise          # for each cell: 1 on the best derivation, 0 at the cut
    cdef vector[double] fixed            # for each edge, its score without state
    cdef vector[double] outside          # for each item, the best score for all that is around it

    cdef int prune(self, ForestScorer scorer, Forest forest, size_t max_edges) except -1 nogil

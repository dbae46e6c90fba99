cimport cython
from libcpp.pair cimport pair
from libcpp.queue cimport priority_queue
from libcpp.vector cimport vector

from treeway.search.forest cimport MAX_TAILS, Forest
from treeway.search.inside_outside cimport InsideOutside
from treeway.search.scorer cimport ForestScorer

ctypedef pair[double, int] Ranked  # a score, and minus a number: of equal scores the earlier wins

cdef struct Hypothesis:
    double score
    int edge
    int ranks[MAX_TAILS]  # of its children, among the hypotheses of the edge's tails
    int recombined        # the next hypothesis that was recombined with this one, or NONE


@cython.final
cdef class Chart:
    cdef Forest forest
    cdef ForestScorer scorer
    cdef InsideOutside pruning
    cdef vector[Hypothesis] hypotheses
    cdef vector[int] states          # a row for each hypothesis
    cdef vector[float] values        # likewise: what features with state gave its own edge
    cdef vector[vector[int]] kept    # for each item, its hypotheses, the best first
    cdef priority_queue[Ranked] queue
    cdef vector[int] filled          # the items of the present cell that have a hypothesis

    cdef int search(self, size_t max_edges, int beam) except -1 nogil
    cdef int fill(self, int cell, int beam) except -1 nogil
    cdef int offer(self, int edge, const int* ranks) except -1 nogil
    cdef bint keep(self, int hypothesis) except -1 nogil
    cdef int sort_best_first(self, vector[int]& hypotheses) except -1 nogil
    cdef int child(self, int hypothesis, int tail) noexcept nogil

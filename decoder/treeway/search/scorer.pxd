from libcpp.vector cimport vector

from treeway.search.feature cimport EdgeView
from treeway.search.forest cimport Edge, Forest


cdef class ForestScorer:
    cdef Forest forest
    cdef const float[:, ::1] rule_values, join_values
    cdef vector[double] rule_scores, join_scores
    cdef list names, features
    cdef vector[int] state_starts, value_starts  # each stateful feature's place, and the totals
    cdef vector[int] columns                     # of the stateful values, among all values
    cdef vector[double] stateful_weights
    cdef int state_size, value_count

    cdef EdgeView view(self, Edge* edge) noexcept
    cdef double fixed_score(self, Edge* edge) except? -1
    cdef double estimate(self, Edge* edge) except? -1
    cdef double apply(self, Edge* edge, const int** children, int* state, float* values) except? -1
    cdef double weigh(self, const float* values) noexcept
    cdef void add_values(self, Edge* edge, const float* stateful, float* totals) except *

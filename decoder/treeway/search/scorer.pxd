cimport cython
from cpython.ref cimport PyObject
from libcpp.vector cimport vector

from treeway.search.feature cimport EdgeView
from treeway.search.forest cimport Edge, Forest

cdef struct Column:
    # One value of a feature without state, for every rule or for every join.
    const char* values  # of floats, `stride` bytes apart
    Py_ssize_t stride
    int number  # among all values

cdef struct Stateful:
    PyObject* feature  # a NogilFeature
    int state, values  # where its own start, in those of a hypothesis


@cython.final
cdef class ForestScorer:
    cdef Forest forest
    cdef int width
    cdef list owners  # of what the pointers point to
    cdef vector[Column] rule_columns, join_columns
    cdef vector[double] rule_scores, join_scores
    cdef vector[Stateful] stateful
    cdef vector[int] columns  # of the stateful values, among all values
    cdef vector[double] stateful_weights
    cdef vector[float] estimates
    cdef int state_size, value_count
    cdef bint needs_gil

    cdef int add_columns(
        self, given, const double[::1] weights, vector[Column]& columns, vector[double]& scores
    ) except -1
    cdef EdgeView view(self, Edge* edge) noexcept nogil
    cdef double fixed_score(self, Edge* edge) noexcept nogil
    cdef double estimate(self, Edge* edge) except? -1e300 nogil
    cdef double apply(
        self, Edge* edge, const int** children, int* state, float* values
    ) except? -1e300 nogil
    cdef double weigh(self, const float* values) noexcept nogil
    cdef void add_values(self, Edge* edge, const float* stateful, float* totals) noexcept nogil

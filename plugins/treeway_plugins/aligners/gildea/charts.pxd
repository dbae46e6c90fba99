cimport cython
from libcpp.vector cimport vector

from treeway_plugins.aligners.gildea.derivations cimport Derivations


cdef struct Span:
    int start, end, item


@cython.final
cdef class Chart:
    cdef int empty
    cdef vector[Span] spans
    cdef vector[int] first


@cython.final
cdef class ChartMaker:
    cdef Derivations derivations
    cdef int size, empty
    cdef vector[int] items
    cdef vector[Span] spans

    cdef int add(self, int start, int end, int left, int right, int parameter) except -1
    cdef int join(self, Chart left, Chart right, int parameter) except -1
    cdef int prune(self, const double* elsewhere, size_t beam) except -1
    cdef Chart finish(self)

cimport cython

from treeway.corpus.arrays_kernel cimport Row

cdef struct Side:
    int symbols  # nodes, or words and sites; 0 if the row is broken
    int sites    # a bit for each
    int linked   # 1 + the last source symbol that a word is linked to


@cython.final
cdef class Soundness:
    cdef bint paths, trees
    cdef int source_words, source_labels, target_words, target_labels, most_symbols

    cdef Side source(self, Row row) noexcept nogil
    cdef bint translates(self, Row target, Row source, Side side) noexcept nogil

cimport cython
from libcpp.vector cimport vector

from treeway.corpus.arrays_kernel cimport Row, Rows
from treeway.grammar.span_code cimport MAX_SITES

cdef enum:  # the kinds of match, as in `KINDS`
    PATH, PHRASE, TREE, COPY, KIND_COUNT

cdef struct Match:
    # The last seven are the columns of `Matches`, which explains them.
    int kind
    Row source, target
    int first, last, top, size, backoffs, deletions, output_words

cdef struct Site:
    int start, end
    int label  # the target label that it asks for, or -1

cdef struct Template:
    # How the forest applies a phrase or tree rule.
    int match
    int label  # of the target's root, or -1
    int arity
    Site sites[MAX_SITES]
    int start, length  # a run of `symbols`: word ids, and -1 - k for site k


@cython.final
cdef class Candidates:
    cdef int kind
    cdef Rows sources, targets
    cdef const int[::1] numbers
    cdef const long long[::1] ids
    cdef const float[:, ::1] scores


@cython.final
cdef class Matcher:
    cdef const int[::1] heads
    cdef list candidates  # They own the rows that matches point to.
    cdef vector[Match] matches
    cdef vector[long long] ids, output_offsets
    cdef vector[float] scores
    cdef vector[int] output, affiliations, swaps
    cdef vector[Template] templates
    cdef vector[int] symbols, symbol_affiliations

    cdef int add(self, Match* match, Candidates rules, Py_ssize_t rule) except -1 nogil
    cdef int add_word(self, int word, int affiliation) except -1 nogil
    cdef int add_path(
        self, Candidates rules, Py_ssize_t rule, int first, int last, int top, bint deletions
    ) except -1 nogil
    cdef int add_span(
        self, Candidates rules, Py_ssize_t rule, Template placed, int start, int end, bint strict
    ) except -1 nogil
    cdef int add_swaps(self, const int* starts, const int* places, int size) except -1 nogil

# The forest: a hypergraph of all the translations of one sentence that the rules allow.
#
# An item is a source span with a label, and only the matcher that made it knows the label. Items
# with the same span and stage form a cell and compete for one beam. An edge builds its head item
# from its tail items, which lie in narrower cells, or in an earlier stage of the same span.

cimport cython
from libcpp.unordered_map cimport unordered_map
from libcpp.vector cimport vector

cdef enum:
    MAX_TAILS = 4
    NONE = -1

cpdef enum Stage:
    OPEN         # still tied to one kind of rule, such as a head with some of its dependents
    BLOCK        # made by one rule, one finished subtree or one inverted join
    CLOSED       # any translation of the span: here the kinds of rule meet
    ATTACHED     # waiting for a head
    GLUE_PREFIX  # blocks in order from the first word, which the translation starts with
    GOAL

cdef struct Cell:
    int start, end, stage

cdef struct Edge:
    int head
    int arity
    int tails[MAX_TAILS]
    int target, length  # a run of `symbols`: word ids, and -1 - k for the yield of tail k
    int rule            # the match in `rules` that this edge pays for, or NONE
    int owner           # the match that it is a part of, which another edge may pay for
    int join            # the row of `joins` that this edge pays for, or NONE


@cython.final
cdef class Forest:
    cdef readonly object source, rules
    cdef readonly int goal
    cdef int size  # of the source
    cdef object vocabulary, copied
    cdef int known  # the size of the vocabulary
    cdef vector[Cell] cells
    cdef vector[int] cell_of  # for each item
    cdef vector[Edge] edges
    cdef vector[int] symbols
    cdef vector[int] affiliations  # for each of `symbols`, the source word that brings it, or NONE
    cdef vector[int] join_rows, join_is_free
    cdef Stage block_stage
    cdef unordered_map[long long, int] cell_ids
    cdef vector[int] sole_items  # for each cell, its item without a label, or NONE

    cpdef int cell(self, int start, int end, Stage stage) except -1 nogil
    cpdef int new_item(self, int cell) except -1 nogil
    cpdef int closed_item(self, int start, int end) except -1 nogil
    cpdef int block_item(self, int start, int end) except -1 nogil
    cdef int glue_prefix(self, int end) except -1 nogil
    cdef int sole_item(self, int cell) except -1 nogil
    cdef int new_join(
        self, int start, int middle, int end, bint inverted, bint free
    ) except -1 nogil
    cpdef int word_id(self, str word) except -1
    cdef int add(
        self, int head, const int* tails, int arity, const int* target, const int* affiliations,
        int length, int rule, int join,
    ) except -1 nogil
    cdef int add_copy(self, int head, int position, int rule) except -1 with gil
    cdef int order_cells(self, vector[int]& order) except -1 nogil

cimport cython
from libcpp.vector cimport vector

cdef enum:
    EMPTY = 0  # the id of the empty prefix, and of the empty context
    MAX_PREFIX = 5

cdef struct Answer:
    int id  # of the new context, or of the new prefix
    float score

cdef struct Slot:
    unsigned long long key  # 0 while the slot is free
    Answer answer

cdef struct Prefix:
    int length
    bint complete  # no word after it can be affected by what comes before it
    int context    # after its last word
    int words[MAX_PREFIX]
    float scores[MAX_PREFIX]


@cython.final
cdef class Queries:
    cdef object model, base_score, full_score, scratch
    cdef list spellings, contexts
    cdef dict word_ids, context_ids
    cdef vector[Prefix] prefixes
    cdef vector[Slot] slots
    cdef size_t used
    cdef int order, start_prefix, start_context, end_word

    cdef bint is_full(self) noexcept
    cdef int word_id(self, str word) except -1
    cdef Answer ask(self, int context, int word) except *
    cdef Answer extend(self, int prefix, int word) except *
    cdef int intern_scratch(self) except -1
    cdef Slot* slot(self, unsigned long long key) noexcept
    cdef void remember(self, unsigned long long key, Answer answer) except *

"""Fills the columns of the features that need nothing but the rule table."""

cimport cython
from libc.math cimport logf

cpdef enum Of:
    WORDS         # path rules of a single node
    ARCS          # of two
    LONGER_PATHS  # of more
    PATHS         # of two or more
    PHRASES
    TREES
    COPIES

cpdef enum Value:
    LOG_DIRECT  # The first five are in the order of a rule's scores.
    LOG_INVERSE
    LOG_LEXICAL
    LOG_INVERSE_LEXICAL
    RARITY
    ONE
    OUTPUT_WORDS
    DELETIONS
    BACKOFFS
    ONE_BACKOFF
    MORE_BACKOFFS
    NOTHING


@cython.final
cdef class Columns:
    """Each column is an `Of` and a `Value`. Other rules have 0 there."""

    cdef list columns

    def __init__(self, *columns):
        self.columns = [(int(of), int(value)) for of, value in columns]

    @cython.boundscheck(False)
    def of(self, rules):
        values = zeros(len(self.columns), len(rules))
        cdef float[:, ::1] out = values
        cdef const float[:, ::1] scores = rules.scores
        cdef const int[::1] sizes = rules.sizes, counts = sizes
        cdef int column, of, value, least, most
        cdef Py_ssize_t start, stop, rule
        for column, (of, value) in enumerate(self.columns):
            start, stop = rules.extents[_kind(of)]
            least = 1 if of == WORDS or of > PATHS else 3 if of == LONGER_PATHS else 2
            most = least if of in (WORDS, ARCS) else 1 << 30
            if value > ONE:
                counts = _counts(rules, value)
            for rule in range(start, stop):
                if least <= sizes[rule] <= most:
                    out[column, rule] = _value(value, &scores[rule, 0], counts[rule])
        return values.T


cdef str _kind(int of):
    if of <= PATHS:
        return "path"
    return "phrase" if of == PHRASES else "tree" if of == TREES else "copy"


cdef object _counts(rules, int value):
    if value == OUTPUT_WORDS:
        return rules.output_words
    return rules.deletions if value == DELETIONS else rules.backoffs


cdef inline float _value(int value, const float* scores, int count) noexcept:
    if value < RARITY:
        return logf(scores[value])
    if value == RARITY:
        return 1 / scores[value]
    if value == ONE_BACKOFF:
        return count == 1
    if value == MORE_BACKOFFS:
        return count > 1
    return 1 if value == ONE else 0 if value == NOTHING else count


def free_joins(const int[:, ::1] joins, const unsigned char[::1] free):
    """A row for each join: 0, whether it is free and straight, whether it is free and inverted."""
    values = zeros(joins.shape[0], 3)
    cdef float[:, ::1] out = values
    cdef Py_ssize_t join
    for join in range(joins.shape[0]):
        out[join, 1 + joins[join, 3]] = free[join]
    return values

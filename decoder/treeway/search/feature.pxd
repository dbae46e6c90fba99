# The base class of features with state, for plugins in Cython:
#
#     from treeway.search.feature cimport EdgeView, StatefulFeature
#
# Such a plugin is compiled against one release of Treeway, and must be compiled again for another.

cdef struct EdgeView:
    const int* target  # word ids for `forest.word`, and -1 - k for the translation of child k
    const int* origins  # for each word, its affiliation: a source position, or -1
    int length
    int children
    int start, end     # the source span
    bint opens         # the whole translation starts with this edge's
    int rule, join     # rows of `forest.rules` and `forest.joins`, or -1


cdef class StatefulFeature:
    # States and values arrive zeroed. Translations with equal states are merged.
    cdef int state_size(self) noexcept  # in ints
    cdef int begin(self, forest) except -1
    cdef int score(self, EdgeView* edge, const int** children, int* state, float* values) except -1
    cdef int finish(self, const int* state, float* values) except -1
    # A guess at what the edge's own words will score, to steer pruning only.
    cdef int estimate(self, EdgeView* edge, float* values) except -1

    cdef object _forest
    cdef list _states
    cdef dict _state_ids
    cdef int _write(self, object values, float* out) except -1


cdef class NogilFeature(StatefulFeature):
    # The same three steps without the GIL, so that threads search side by side.
    cdef int score_nogil(
        self, EdgeView* edge, const int** children, int* state, float* values
    ) except -1 nogil
    cdef int finish_nogil(self, const int* state, float* values) except -1 nogil
    cdef int estimate_nogil(self, EdgeView* edge, float* values) except -1 nogil

cimport cython
from libcpp.vector cimport vector

ctypedef unsigned long long Key

cdef enum:
    EMPTY = 0  # the id of the empty context
    MAX_CONTEXT = 5

cdef struct Answer:
    int id
    float score

cdef struct Slot:
    Key key  # 0 while the slot is free
    Answer answer


@cython.final
cdef class Memo:
    cdef vector[Slot] slots
    cdef size_t used

    cdef int put(self, Key key, Answer answer) except -1 nogil
    cdef int clear(self) except -1

    cdef inline Slot* slot(self, Key key) noexcept nogil:
        """The slot that holds the key, or else the free one where it belongs."""
        cdef size_t mask = self.slots.size() - 1, place = (key * 0x9E3779B97F4A7C15ULL) >> 38
        while self.slots[place & mask].key and self.slots[place & mask].key != key:
            place += 1
        return &self.slots[place & mask]


cdef class Lookup:
    cdef object model
    cdef int order, start_context
    cdef size_t worth_keeping  # so many of its answers

    cdef int word_id(self, str spelling) except -1
    cdef int forget_contexts(self) except -1
    # Gives the word's score and the context after it; returns the length of the n-gram found.
    cdef int ask(self, int context, int word, Answer* answer) except -1 nogil

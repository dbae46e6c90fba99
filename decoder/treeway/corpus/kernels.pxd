# Ragged arrays as kernels see them, with or without the GIL.

cimport cython
from libcpp.vector cimport vector

cdef struct Row:
    const int* values
    Py_ssize_t size

ctypedef fused Number:
    int
    long long
    float


@cython.final
cdef class Rows:
    cdef object ragged
    cdef const int* values
    cdef const long long* offsets
    cdef Py_ssize_t size

    cdef inline Row row(self, Py_ssize_t number) noexcept nogil:
        cdef long long start = self.offsets[number]
        return Row(self.values + start, self.offsets[number + 1] - start)


cdef object array_of(vector[Number]& values)


cdef inline unsigned long long hash_row(Row row) noexcept nogil:
    """Stored rule tables are sorted by it, so it never changes."""
    cdef unsigned long long odd = 0x9E3779B97F4A7C15ULL, mixed = odd
    cdef int value
    for value in row.values[:row.size]:
        mixed = (mixed ^ <unsigned int> value) * odd
        mixed ^= mixed >> 32
    return mixed * odd

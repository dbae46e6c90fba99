cimport cython
from libc.math cimport exp, fabs, log1p

ctypedef unsigned long long Clue


@cython.final
cdef class Classifier:
    cdef readonly object array
    cdef float* coefficients
    cdef float[::1] squares
    cdef size_t mask
    cdef float rate

    cdef double odds(self, const Clue* clues, int count) noexcept
    cdef void learn(self, const Clue* clues, int count, bint truth) noexcept


cdef inline Clue mix(Clue clue, int value) noexcept:
    clue = (clue ^ clue >> 31) * 0x9E3779B97F4A7C15ULL + <unsigned int> value
    return (clue ^ clue >> 29) * 0xBF58476D1CE4E5B9ULL


cdef inline Clue mix2(Clue clue, int one, int other) noexcept:
    return mix(mix(clue, one), other)


cdef inline double log_chance(double odds) noexcept:
    return min(odds, 0) - log1p(exp(-fabs(odds)))

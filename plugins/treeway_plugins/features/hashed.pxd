cimport cython
from libc.math cimport exp, fabs, log1p

ctypedef unsigned long long Feature


@cython.final
cdef class Classifier:
    cdef object state
    cdef float* coefficients          # or else
    cdef const unsigned char* codes   # each of which names one of
    cdef const float* levels
    cdef float[::1] squares
    cdef size_t mask
    cdef float rate

    cdef double odds(self, const Feature* features, int count) noexcept nogil
    cdef void learn(self, const Feature* features, int count, bint truth) noexcept


cdef inline Feature mix(Feature feature, int value) noexcept nogil:
    feature = (feature ^ feature >> 31) * 0x9E3779B97F4A7C15ULL + <unsigned int> value
    return (feature ^ feature >> 29) * 0xBF58476D1CE4E5B9ULL


cdef inline Feature mix2(Feature feature, int one, int other) noexcept nogil:
    return mix(mix(feature, one), other)


cdef inline double log_chance(double odds) noexcept nogil:
    return min(odds, 0) - log1p(exp(-fabs(odds)))

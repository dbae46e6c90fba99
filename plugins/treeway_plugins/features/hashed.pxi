"""Logistic regression on hashed features, learnt by AdaGrad."""

cimport cython
from libc.math cimport exp, fabs, log1p, sqrt

import numpy as np

import treeway

ctypedef unsigned long long Feature

COEFFICIENTS_A_TOKEN = 8
MAX_COEFFICIENTS = 1 << 22
MAX_EXACT = 1 << 19
cdef int LEVELS = 256


cdef inline Feature mix(Feature feature, int value) noexcept nogil:
    feature = (feature ^ feature >> 31) * 0x9E3779B97F4A7C15ULL + <unsigned int> value
    return (feature ^ feature >> 29) * 0xBF58476D1CE4E5B9ULL


cdef inline Feature mix2(Feature feature, int one, int other) noexcept nogil:
    return mix(mix(feature, one), other)


cdef inline double log_chance(double odds) noexcept nogil:
    return min(odds, 0) - log1p(exp(-fabs(odds)))


@cython.final
cdef class Classifier:
    cdef object state
    cdef float* coefficients          # or else
    cdef const unsigned char* codes   # each of which names one of
    cdef const float* levels
    cdef float[::1] squares
    cdef size_t mask
    cdef float rate

    def __init__(self, state):
        """`state` is what `stored` gives."""
        cdef const float[::1] floats = state["levels" if "codes" in state else "coefficients"]
        cdef const unsigned char[::1] codes
        cdef object size = len(floats)
        if "codes" in state:
            codes, size = state["codes"], len(state["codes"])
            if len(floats) != LEVELS:
                raise treeway.TreewayError(f"its coefficients need {LEVELS} levels")
            self.codes, self.levels = &codes[0], &floats[0]
        else:
            self.coefficients = <float*> &floats[0]
        if size.bit_count() != 1:
            raise treeway.TreewayError("the number of its coefficients is not a power of two")
        self.state, self.mask = state, size - 1

    @staticmethod
    def untrained(tokens, rate):
        """Only this one can learn. Its size suits a corpus of so many tokens."""
        size = min(1 << (COEFFICIENTS_A_TOKEN * tokens).bit_length(), MAX_COEFFICIENTS)
        cdef Classifier classifier = Classifier({"coefficients": np.zeros(size, np.float32)})
        classifier.squares, classifier.rate = np.ones(size, np.float32), rate
        return classifier

    def stored(self):
        """Many coefficients get a byte each. Most are small, so the levels are closest near 0."""
        coefficients = self.state["coefficients"]
        if len(coefficients) <= MAX_EXACT:
            return self.state
        roots, middle = np.sqrt(np.abs(coefficients)), LEVELS // 2
        step = max(roots.max(), 1) / (middle - 1)
        codes = np.rint(np.copysign(roots, coefficients) / step) + middle
        levels = (np.arange(LEVELS) - middle) * step
        return {"codes": codes.astype(np.uint8), "levels": np.float32(levels * np.abs(levels))}

    cdef double odds(self, const Feature* features, int count) noexcept nogil:
        cdef double odds = 0
        cdef size_t place
        cdef int number
        for number in range(count):
            place = features[number] >> 20 & self.mask
            odds += self.levels[self.codes[place]] if self.codes else self.coefficients[place]
        return odds

    @cython.boundscheck(False)
    @cython.initializedcheck(False)
    cdef void learn(self, const Feature* features, int count, bint truth) noexcept:
        cdef double error = truth - 1 / (1 + exp(-self.odds(features, count)))
        cdef size_t place
        cdef int number
        for number in range(count):
            place = features[number] >> 20 & self.mask
            self.squares[place] += error * error
            self.coefficients[place] += self.rate * error / sqrt(self.squares[place])

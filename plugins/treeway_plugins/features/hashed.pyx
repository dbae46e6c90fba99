"""Logistic regression on hashed features, learnt by AdaGrad."""

cimport cython
from libc.math cimport exp, sqrt

import numpy as np

import treeway

COEFFICIENTS_A_TOKEN = 8
MAX_COEFFICIENTS = 1 << 22


@cython.final
cdef class Classifier:
    def __init__(self, array):
        cdef const float[::1] coefficients = array
        if len(array).bit_count() != 1:
            raise treeway.TreewayError("the number of its coefficients is not a power of two")
        self.array, self.mask = array, len(array) - 1
        self.coefficients = <float*> &coefficients[0]

    @staticmethod
    def untrained(tokens, rate):
        """Only this one can learn. Its size suits a corpus of so many tokens."""
        size = min(1 << (COEFFICIENTS_A_TOKEN * tokens).bit_length(), MAX_COEFFICIENTS)
        cdef Classifier classifier = Classifier(np.zeros(size, np.float32))
        classifier.squares, classifier.rate = np.ones(size, np.float32), rate
        return classifier

    cdef double odds(self, const Feature* features, int count) noexcept:
        cdef double odds = 0
        cdef int number
        for number in range(count):
            odds += self.coefficients[features[number] >> 20 & self.mask]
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

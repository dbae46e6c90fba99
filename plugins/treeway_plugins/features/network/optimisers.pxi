"""Steps down a gradient: AdaGrad for embeddings, and Adam for the other layers."""

cimport cython
from libc.math cimport sqrtf
from libcpp.vector cimport vector

from treeway_plugins.features.network.bags cimport dot

import numpy as np


cdef class AdaGrad:
    """Changes a table of embeddings in place, with one rate a row.

    A row's gradients are added up before they are squared, which damps a row that a whole batch
    pushes the same way.
    """

    cdef float[:, ::1] table
    cdef vector[float] squares, sums
    cdef vector[int] rows, places  # those in `sums`; and each row's place among them, or -1

    def __init__(self, table):
        self.table = table
        self.squares.resize(len(table), 1e-3)
        self.places.resize(len(table), -1)

    def add(self, const int[:, :, ::1] bags, const float[:, ::1] gradients):
        """Take in the gradients of these bags, each of which is a sum of rows of the table."""
        cdef Py_ssize_t width = self.table.shape[1], context, slot, member, row
        with nogil:
            for context in range(bags.shape[0]):
                for slot in range(bags.shape[1]):
                    for member in range(bags.shape[2]):
                        row = bags[context, slot, member]
                        if row:
                            _add(self.sum_of(row), &gradients[context, slot * width], 1, width)

    def step(self, float rate):
        cdef Py_ssize_t width = self.table.shape[1], row
        cdef const float* gradient = self.sums.data()
        with nogil:
            for row in self.rows:
                self.squares[row] += dot(gradient, gradient, width) / width
                _add(&self.table[row, 0], gradient, -rate / sqrtf(self.squares[row]), width)
                self.places[row] = -1
                gradient += width
        self.rows.clear()
        self.sums.clear()

    @cython.final
    cdef inline float* sum_of(self, Py_ssize_t row) except NULL nogil:
        if self.places[row] < 0:
            self.places[row] = self.rows.size()
            self.rows.push_back(row)
            self.sums.resize(self.sums.size() + self.table.shape[1])
        return &self.sums[self.places[row] * self.table.shape[1]]


cdef class Adam:
    """Changes one layer in place. One second moment a column is much cheaper than one a weight."""

    cdef float[:, ::1] layer, means
    cdef vector[float] squares
    cdef int steps

    def __init__(self, layer):
        self.layer = np.atleast_2d(layer)
        self.means = np.zeros_like(self.layer)
        self.squares.resize(self.layer.shape[1])

    def step(self, gradient, float rate):
        cdef Py_ssize_t rows = self.layer.shape[0], columns = self.layer.shape[1], row, at
        cdef const float[:, ::1] given = gradient.reshape(rows, columns)
        cdef vector[float] sums = vector[float](columns), rates = vector[float](columns)
        self.steps += 1
        cdef float share = max(0.01, 1.0 / self.steps), momentum = 0.8
        with nogil:
            for row in range(rows):
                for at in range(columns):
                    sums[at] += given[row, at] * given[row, at]
            for at in range(columns):
                self.squares[at] += (sums[at] / rows - self.squares[at]) * share
                rates[at] = (1 - momentum) * rate / (sqrtf(self.squares[at]) + 1e-3)
            for row in range(rows):
                _move(
                    &self.layer[row, 0], &self.means[row, 0], &given[row, 0], rates.data(),
                    momentum, columns,
                )


cdef inline void _move(
    float* weights, float* means, const float* gradient, const float* rates, float momentum,
    Py_ssize_t width,
) noexcept nogil:
    cdef Py_ssize_t at
    for at in range(width):
        means[at] = momentum * means[at] + rates[at] * gradient[at]
        weights[at] -= means[at]


cdef inline void _add(float* into, const float* row, float scale, Py_ssize_t width) noexcept nogil:
    cdef Py_ssize_t at
    for at in range(width):
        into[at] += scale * row[at]

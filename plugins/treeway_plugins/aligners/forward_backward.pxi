"""The forward-backward algorithm for the alignment HMM. `forward_backward.py` checks the sizes.

A place is where the last link went: 0 before the first, else the source position plus 1. A target
word either jumps from there to a source word, or comes from NULL and stays. After the last word
comes a jump to the position just past the source.

Invariant: `alpha[j]` is the distribution over places after `j` target words, `scales[j]` is the
probability of word `j` given those before it, and `alpha[j] * beta` is the posterior over places.
"""

cimport cython
from libc.math cimport log
from libc.string cimport memset

import numpy as np

# The backward pass leaves out the paths through a link or a place with a lower posterior.
cdef float NEGLIGIBLE = 1e-7


cdef inline void add_scaled(float *out, float factor, float *row, Py_ssize_t size) noexcept:
    """Rows are padded to a multiple of four values, which the compiler adds at once."""
    cdef Py_ssize_t at
    cdef float a, b, c, d
    for at in range(0, size, 4):
        a = out[at] + factor * row[at]
        b = out[at + 1] + factor * row[at + 1]
        c = out[at + 2] + factor * row[at + 2]
        d = out[at + 3] + factor * row[at + 3]
        out[at], out[at + 1], out[at + 2], out[at + 3] = a, b, c, d


@cython.final
@cython.boundscheck(False)
@cython.initializedcheck(False)
cdef class Trellis:
    """Work space for pairs of up to `longest` words a side.

    `weights[context, reach + distance]` weighs a jump; the first and last column are shared out
    among all longer ones. `taken` gets the posterior count of each kind of jump, and `offered`
    the count that the weights alone predict from the same places.
    """

    cdef const float[:, ::1] weights
    cdef double[:, ::1] taken, offered
    cdef float[:, ::1] jumps  # [place, position]
    cdef float[:, ::1] jumps_into  # [position, place]
    cdef float[:, ::1] flow  # The posterior count of a jump over its probability.
    cdef float[:, ::1] alpha
    cdef float[:, ::1] arrivals  # [j, position]: the part of alpha[j + 1] that jumped.
    cdef float[::1] scales, beta, ahead

    def __init__(self, longest, weights, taken, offered):
        self.weights, self.taken, self.offered = weights, taken, offered
        room = longest // 8 * 8 + 16
        matrices = np.zeros((5, room, room), np.float32)
        self.jumps, self.jumps_into, self.flow, self.alpha, self.arrivals = matrices
        self.scales, self.beta, self.ahead = np.zeros((3, room), np.float32)

    cdef void set_jumps(self, const int *contexts, Py_ssize_t size) noexcept:
        cdef Py_ssize_t place, i, distance
        cdef float total, weight
        cdef Py_ssize_t reach = self.weights.shape[1] // 2
        for place in range(size + 1):
            total = 0
            for i in range(size + 1):
                distance = i + 1 - place
                if distance <= -reach:
                    weight = self.weights[contexts[place], 0] / (place - reach)
                elif distance >= reach:
                    weight = self.weights[contexts[place], 2 * reach] / (size + 2 - place - reach)
                else:
                    weight = self.weights[contexts[place], reach + distance]
                self.jumps[place, i] = weight
                total += weight
            for i in range(size + 1):
                self.jumps[place, i] /= total
                self.jumps_into[i, place] = self.jumps[place, i]
                self.flow[place, i] = 0

    cdef void jump(self, float *alpha, Py_ssize_t places, float *arrivals) noexcept:
        """`alpha` times `jumps`, eight columns at a time so that their sums stay in registers."""
        cdef Py_ssize_t first, place, k
        cdef float *row
        cdef float[8] sums
        for first in range(0, places, 8):
            for k in range(8):
                sums[k] = 0
            for place in range(places):
                row = &self.jumps[place, first]
                for k in range(8):
                    sums[k] += alpha[place] * row[k]
            for k in range(8):
                arrivals[first + k] = sums[k]

    cdef double forward(
        self, const float *cells, const float *null, Py_ssize_t size, Py_ssize_t length
    ) noexcept:
        """The log probability of the target."""
        cdef Py_ssize_t j, i
        cdef float scale, stay
        cdef float *arrivals
        cdef double likelihood = 0
        memset(&self.alpha[0, 0], 0, (size + 1) * sizeof(float))
        self.alpha[0, 0] = 1
        for j in range(length + 1):
            arrivals = &self.arrivals[j, 0]
            self.jump(&self.alpha[j, 0], size + 1, arrivals)
            if j == length:
                scale = arrivals[size]
            else:
                scale = null[j]
                for i in range(size):
                    arrivals[i] *= cells[j * size + i]
                    scale += arrivals[i]
                stay = null[j] / scale
                self.alpha[j + 1, 0] = self.alpha[j, 0] * stay
                for i in range(size):
                    arrivals[i] /= scale
                    self.alpha[j + 1, i + 1] = arrivals[i] + self.alpha[j, i + 1] * stay
            self.scales[j] = scale
            likelihood += log(scale)
        return likelihood

    cdef void backward(
        self,
        const float *cells,
        const float *null,
        Py_ssize_t size,
        Py_ssize_t length,
        float *linked,
    ) noexcept:
        cdef Py_ssize_t j, i
        cdef float stay
        cdef float *beta = &self.beta[0]
        cdef float *ahead = &self.ahead[0]
        memset(ahead, 0, self.ahead.shape[0] * sizeof(float))
        for i in range(size + 1):
            beta[i] = self.jumps[i, size] / self.scales[length]
            self.flow[i, size] = self.alpha[length, i] / self.scales[length]
        for j in range(length - 1, -1, -1):
            for i in range(size):
                linked[j * size + i] = self.arrivals[j, i] * beta[i + 1]
                ahead[i] = cells[j * size + i] / self.scales[j] * beta[i + 1]
            stay = null[j] / self.scales[j]
            for i in range(size + 1):
                beta[i] *= stay
            for i in range(size):
                if linked[j * size + i] > NEGLIGIBLE:
                    add_scaled(beta, ahead[i], &self.jumps_into[i, 0], size + 1)
            for i in range(size + 1):
                if self.alpha[j, i] * beta[i] > NEGLIGIBLE:
                    add_scaled(&self.flow[i, 0], self.alpha[j, i], ahead, size)

    cdef void count_jumps(self, const int *contexts, Py_ssize_t size) noexcept:
        cdef Py_ssize_t place, i, column
        cdef float departures
        cdef Py_ssize_t reach = self.weights.shape[1] // 2
        for place in range(size + 1):
            departures = 0
            for i in range(size + 1):
                departures += self.flow[place, i] * self.jumps[place, i]
            for i in range(size + 1):
                column = reach + max(-reach, min(reach, i + 1 - place))
                self.taken[contexts[place], column] += self.flow[place, i] * self.jumps[place, i]
                self.offered[contexts[place], column] += departures * self.jumps[place, i]

    def run(
        self,
        const long long[::1] sizes,
        const long long[::1] lengths,
        const int[::1] contexts,
        const float[::1] cells,
        const float[::1] null,
        float[::1] linked,
    ):
        """Fill `linked` with each cell's posterior, and return the log likelihood."""
        cdef Py_ssize_t pair, size, length
        cdef Py_ssize_t cell = 0
        cdef Py_ssize_t row = 0
        cdef Py_ssize_t place = 0
        cdef double likelihood = 0
        for pair in range(sizes.shape[0]):
            size = sizes[pair]
            length = lengths[pair]
            own_cells, own_null = &cells[cell], &null[row]
            self.set_jumps(&contexts[place], size)
            likelihood += self.forward(own_cells, own_null, size, length)
            self.backward(own_cells, own_null, size, length, &linked[cell])
            self.count_jumps(&contexts[place], size)
            cell += size * length
            row += length
            place += size + 1
        return likelihood

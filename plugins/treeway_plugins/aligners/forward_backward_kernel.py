# cython: boundscheck=False, initializedcheck=False
# distutils: extra_compile_args = -O3
# mypy: disable-error-code=valid-type
"""The forward-backward algorithm for the alignment HMM. `forward_backward.py` checks the sizes.

A place is where the last link went: 0 before the first, else the source position plus 1. A target
word either jumps from there to a source word, or comes from NULL and stays. After the last word
comes a jump to the position just past the source.

Invariant: `alpha[j]` is the distribution over places after `j` target words, `scales[j]` is the
probability of word `j` given those before it, and `alpha[j] * beta` is the posterior over places.
"""

import cython
import numpy as np
from cython.cimports.libc.math import log
from cython.cimports.libc.string import memset

# The backward pass leaves out the paths through a link or a place with a lower posterior.
NEGLIGIBLE = cython.declare(cython.float, 1e-7)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def add_scaled(
    out: cython.p_float, factor: cython.float, row: cython.p_float, size: cython.Py_ssize_t
) -> cython.void:
    """Rows are padded to a multiple of four values, which the compiler adds at once."""
    at: cython.Py_ssize_t
    for at in range(0, size, 4):
        a: cython.float = out[at] + factor * row[at]
        b: cython.float = out[at + 1] + factor * row[at + 1]
        c: cython.float = out[at + 2] + factor * row[at + 2]
        d: cython.float = out[at + 3] + factor * row[at + 3]
        out[at], out[at + 1], out[at + 2], out[at + 3] = a, b, c, d


@cython.final
@cython.cclass
class Trellis:
    """Work space for pairs of up to `longest` words a side.

    `weights[context, reach + distance]` weighs a jump; the first and last column are shared out
    among all longer ones. `taken` gets the posterior count of each kind of jump, and `offered`
    the count that the weights alone predict from the same places.
    """

    weights: cython.const[cython.float][:, ::1]
    taken: cython.double[:, ::1]
    offered: cython.double[:, ::1]
    jumps: cython.float[:, ::1]  # [place, position]
    jumps_into: cython.float[:, ::1]  # [position, place]
    flow: cython.float[:, ::1]  # The posterior count of a jump over its probability.
    alpha: cython.float[:, ::1]
    arrivals: cython.float[:, ::1]  # [j, position]: the part of alpha[j + 1] that jumped.
    scales: cython.float[::1]
    beta: cython.float[::1]
    ahead: cython.float[::1]

    def __init__(self, longest: int, weights: object, taken: object, offered: object) -> None:
        self.weights, self.taken, self.offered = weights, taken, offered
        room = longest // 8 * 8 + 16
        matrices = np.zeros((5, room, room), np.float32)
        self.jumps, self.jumps_into, self.flow, self.alpha, self.arrivals = matrices
        self.scales, self.beta, self.ahead = np.zeros((3, room), np.float32)

    @cython.cfunc
    @cython.exceptval(check=False)
    def set_jumps(self, contexts: cython.p_const_int, size: cython.Py_ssize_t) -> cython.void:
        place: cython.Py_ssize_t
        i: cython.Py_ssize_t
        reach: cython.Py_ssize_t = self.weights.shape[1] // 2
        for place in range(size + 1):
            total: cython.float = 0
            for i in range(size + 1):
                distance: cython.Py_ssize_t = i + 1 - place
                if distance <= -reach:
                    weight: cython.float = self.weights[contexts[place], 0] / (place - reach)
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

    @cython.cfunc
    @cython.exceptval(check=False)
    def jump(
        self, alpha: cython.p_float, places: cython.Py_ssize_t, arrivals: cython.p_float
    ) -> cython.void:
        """`alpha` times `jumps`, eight columns at a time so that their sums stay in registers."""
        first: cython.Py_ssize_t
        place: cython.Py_ssize_t
        k: cython.Py_ssize_t
        sums = cython.declare(cython.float[8])
        for first in range(0, places, 8):
            for k in range(8):
                sums[k] = 0
            for place in range(places):
                row: cython.p_float = cython.address(self.jumps[place, first])
                for k in range(8):
                    sums[k] += alpha[place] * row[k]
            for k in range(8):
                arrivals[first + k] = sums[k]

    @cython.cfunc
    @cython.exceptval(check=False)
    def forward(
        self,
        cells: cython.p_const_float,
        null: cython.p_const_float,
        size: cython.Py_ssize_t,
        length: cython.Py_ssize_t,
    ) -> cython.double:
        """The log probability of the target."""
        j: cython.Py_ssize_t
        i: cython.Py_ssize_t
        scale: cython.float
        likelihood: cython.double = 0
        memset(cython.address(self.alpha[0, 0]), 0, (size + 1) * cython.sizeof(cython.float))
        self.alpha[0, 0] = 1
        for j in range(length + 1):
            arrivals: cython.p_float = cython.address(self.arrivals[j, 0])
            self.jump(cython.address(self.alpha[j, 0]), size + 1, arrivals)
            if j == length:
                scale = arrivals[size]
            else:
                scale = null[j]
                for i in range(size):
                    arrivals[i] *= cells[j * size + i]
                    scale += arrivals[i]
                stay: cython.float = null[j] / scale
                self.alpha[j + 1, 0] = self.alpha[j, 0] * stay
                for i in range(size):
                    arrivals[i] /= scale
                    self.alpha[j + 1, i + 1] = arrivals[i] + self.alpha[j, i + 1] * stay
            self.scales[j] = scale
            likelihood += log(scale)
        return likelihood

    @cython.cfunc
    @cython.exceptval(check=False)
    def backward(
        self,
        cells: cython.p_const_float,
        null: cython.p_const_float,
        size: cython.Py_ssize_t,
        length: cython.Py_ssize_t,
        linked: cython.p_float,
    ) -> cython.void:
        j: cython.Py_ssize_t
        i: cython.Py_ssize_t
        beta: cython.p_float = cython.address(self.beta[0])
        ahead: cython.p_float = cython.address(self.ahead[0])
        memset(ahead, 0, self.ahead.shape[0] * cython.sizeof(cython.float))
        for i in range(size + 1):
            beta[i] = self.jumps[i, size] / self.scales[length]
            self.flow[i, size] = self.alpha[length, i] / self.scales[length]
        for j in range(length - 1, -1, -1):
            for i in range(size):
                linked[j * size + i] = self.arrivals[j, i] * beta[i + 1]
                ahead[i] = cells[j * size + i] / self.scales[j] * beta[i + 1]
            stay: cython.float = null[j] / self.scales[j]
            for i in range(size + 1):
                beta[i] *= stay
            for i in range(size):
                if linked[j * size + i] > NEGLIGIBLE:
                    add_scaled(beta, ahead[i], cython.address(self.jumps_into[i, 0]), size + 1)
            for i in range(size + 1):
                if self.alpha[j, i] * beta[i] > NEGLIGIBLE:
                    add_scaled(cython.address(self.flow[i, 0]), self.alpha[j, i], ahead, size)

    @cython.cfunc
    @cython.exceptval(check=False)
    def count_jumps(self, contexts: cython.p_const_int, size: cython.Py_ssize_t) -> cython.void:
        place: cython.Py_ssize_t
        i: cython.Py_ssize_t
        reach: cython.Py_ssize_t = self.weights.shape[1] // 2
        for place in range(size + 1):
            departures: cython.float = 0
            for i in range(size + 1):
                departures += self.flow[place, i] * self.jumps[place, i]
            for i in range(size + 1):
                column: cython.Py_ssize_t = reach + max(-reach, min(reach, i + 1 - place))
                self.taken[contexts[place], column] += self.flow[place, i] * self.jumps[place, i]
                self.offered[contexts[place], column] += departures * self.jumps[place, i]

    def run(
        self,
        sizes: cython.const[cython.longlong][::1],
        lengths: cython.const[cython.longlong][::1],
        contexts: cython.const[cython.int][::1],
        cells: cython.const[cython.float][::1],
        null: cython.const[cython.float][::1],
        linked: cython.float[::1],
    ) -> cython.double:
        """Fill `linked` with each cell's posterior, and return the log likelihood."""
        pair: cython.Py_ssize_t
        cell: cython.Py_ssize_t = 0
        row: cython.Py_ssize_t = 0
        place: cython.Py_ssize_t = 0
        likelihood: cython.double = 0
        for pair in range(sizes.shape[0]):
            size: cython.Py_ssize_t = sizes[pair]
            length: cython.Py_ssize_t = lengths[pair]
            own_cells, own_null = cython.address(cells[cell]), cython.address(null[row])
            self.set_jumps(cython.address(contexts[place]), size)
            likelihood += self.forward(own_cells, own_null, size, length)
            self.backward(own_cells, own_null, size, length, cython.address(linked[cell]))
            self.count_jumps(cython.address(contexts[place]), size)
            cell += size * length
            row += length
            place += size + 1
        return likelihood

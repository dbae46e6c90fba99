"""Model 3's hill climbing and counting, by the ratio of a neighbour's probability to the centre's.

Invariant: target word `j` of the pair comes from `origins[row + j]`, where the source's length
stands for NULL; `made[i]` words come from `i`; and `gain[i]` and `loss[i]` are the factors by
which the fertility terms change if `i` makes one word more, or one fewer.
"""

cimport cython

import numpy as np

# Stands in for a ratio of 0, so that the climb finds its way out of an impossible alignment.
cdef double IMPOSSIBLE = 1e-30


def convolve(const float[::1] linked, const long long[::1] tokens, float[:, ::1] fertilities):
    """Add each cell's link, with its probability, to the fertility of its source token."""
    cdef Py_ssize_t cell, made
    for cell in range(linked.shape[0]):
        token, chance = tokens[cell], linked[cell]
        for made in range(fertilities.shape[1] - 1, 0, -1):
            fertilities[token, made] += chance * (
                fertilities[token, made - 1] - fertilities[token, made]
            )
        fertilities[token, 0] *= 1 - chance


@cython.final
cdef class Climber:
    cdef const float[::1] cells, null
    cdef const float[:, ::1] fertility
    cdef double p1
    cdef int[::1] origins
    cdef float[::1] linked
    cdef float[:, ::1] fertilities
    # The pair at hand: its lengths, its first cell, target token and source token.
    cdef Py_ssize_t size, length, cell, row, token
    cdef int[::1] made
    cdef double[::1] gain, loss

    def __init__(self, cells, null, fertility, p1, origins, linked, fertilities):
        self.cells, self.null, self.fertility, self.p1 = cells, null, fertility, p1
        self.origins, self.linked, self.fertilities = origins, linked, fertilities

    cdef double weight(self, Py_ssize_t j, Py_ssize_t i):
        if i == self.size:
            return self.null[self.row + j]
        return self.cells[self.cell + j * self.size + i]

    cdef double one_more(self, Py_ssize_t i, int made):
        """The change in φ! n(φ | e), or in NULL's binomial term, from φ = `made` to the next."""
        cdef double free, choices
        if i == self.size:
            free = self.length - 2 * made
            if free < 2:
                return IMPOSSIBLE
            choices = free * (free - 1) / ((made + 1) * (self.length - made))
            return choices * self.p1 / ((1 - self.p1) * (1 - self.p1))
        if made + 1 >= self.fertility.shape[1]:
            return IMPOSSIBLE
        cdef double more = self.fertility[self.token + i, made + 1]
        return (made + 1) * more / self.fertility[self.token + i, made]

    cdef void set_made(self, Py_ssize_t i, int made):
        self.made[i] = made
        self.gain[i] = self.one_more(i, made)
        self.loss[i] = 1 / self.one_more(i, made - 1) if made else 0

    cdef double move(self, Py_ssize_t j, Py_ssize_t i):
        """The ratio for linking `j` to `i` instead; 0 if that changes nothing."""
        cdef int old = self.origins[self.row + j]
        if i == old:
            return 0
        return self.weight(j, i) / self.weight(j, old) * self.gain[i] * self.loss[old]

    cdef double swap(self, Py_ssize_t j, Py_ssize_t k):
        """The ratio for exchanging the origins of `j` and `k`; 0 if that changes nothing."""
        cdef int a = self.origins[self.row + j]
        cdef int b = self.origins[self.row + k]
        if a == b:
            return 0
        return self.weight(j, b) * self.weight(k, a) / (self.weight(j, a) * self.weight(k, b))

    cdef void relink(self, Py_ssize_t j, Py_ssize_t i):
        old = self.origins[self.row + j]
        self.origins[self.row + j] = i
        self.set_made(old, self.made[old] - 1)
        self.set_made(i, self.made[i] + 1)

    cdef bint step_up(self):
        """Go to the best neighbour, if it is better than the centre."""
        cdef Py_ssize_t j, k
        cdef double best = 1.000001
        cdef Py_ssize_t word = -1
        cdef Py_ssize_t origin = -1
        cdef Py_ssize_t partner = -1
        for j in range(self.length):
            for k in range(self.size + 1):
                if (ratio := self.move(j, k)) > best:
                    best, word, origin, partner = ratio, j, k, -1
            for k in range(j):
                if (ratio := self.swap(j, k)) > best:
                    best, word, origin, partner = ratio, j, self.origins[self.row + k], k
        if partner >= 0:
            self.relink(partner, self.origins[self.row + word])
        if word >= 0:
            self.relink(word, origin)
        return word >= 0

    cdef void add_link(self, Py_ssize_t j, Py_ssize_t i, double share):
        if i < self.size:
            self.linked[self.cell + j * self.size + i] += share

    cdef void add_fertility(self, Py_ssize_t i, int change, double share):
        if i < self.size and 0 <= self.made[i] + change < self.fertilities.shape[1]:
            self.fertilities[self.token + i, self.made[i] + change] += share

    cdef void count(self):
        """Count the centre in full, then shift each neighbour's share to where it differs."""
        cdef Py_ssize_t j, k
        cdef double share
        cdef double total = 1
        for j in range(self.length):
            self.add_link(j, self.origins[self.row + j], 1)
            for k in range(self.size + 1):
                total += self.move(j, k)
            for k in range(j):
                total += self.swap(j, k)
        for k in range(self.size):
            self.add_fertility(k, 0, 1)
        for j in range(self.length):
            old = self.origins[self.row + j]
            for k in range(self.size + 1):
                share = self.move(j, k) / total
                self.add_link(j, old, -share)
                self.add_link(j, k, share)
                self.add_fertility(old, 0, -share)
                self.add_fertility(old, -1, share)
                self.add_fertility(k, 0, -share)
                self.add_fertility(k, 1, share)
            for k in range(j):
                share = self.swap(j, k) / total
                self.add_link(j, old, -share)
                self.add_link(j, self.origins[self.row + k], share)
                self.add_link(k, self.origins[self.row + k], -share)
                self.add_link(k, old, share)

    def run(self, const long long[::1] source_offsets, const long long[::1] target_offsets):
        cdef Py_ssize_t pair, k, _step
        room = np.diff(source_offsets).max() + 1
        self.made = np.zeros(room, np.int32)
        self.gain, self.loss = np.zeros((2, room))
        self.cell = 0
        for pair in range(source_offsets.shape[0] - 1):
            self.token, self.row = source_offsets[pair], target_offsets[pair]
            self.size = source_offsets[pair + 1] - self.token
            self.length = target_offsets[pair + 1] - self.row
            for k in range(self.size + 1):
                self.set_made(k, 0)
            for k in range(self.row, self.row + self.length):
                self.set_made(self.origins[k], self.made[self.origins[k]] + 1)
            # The bound is never reached with probabilities; it ends the climb whatever the tables.
            for _step in range(4 * self.length):
                if not self.step_up():
                    break
            self.count()
            self.cell += self.size * self.length

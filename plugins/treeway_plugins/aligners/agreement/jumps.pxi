"""Forward-backward with a beam, for the HMM of `../forward_backward.pxi`.

A sharp lexicon leaves a few likely places after each word, so the time is that of the cells, not
that times the source's length. `jumps.py` checks the sizes.

Invariant: after `j` target words, the beam has `kept[j]` places. `alpha[j, k]` is the probability
of `places[j, k]`, and `arrived[j, k]` the part of it that jumped there for word `j - 1`. Times
`beta[place]`, which is 0 outside the beam, each is a posterior.
"""

cimport cython
from libc.string cimport memset

import numpy as np

cdef float BEAM = 1e-4
cdef float NEGLIGIBLE = 1e-5

cdef enum:  # The moves: the jumps from SHORTEST up, then NULL, then all other jumps.
    SHORTEST = -2
    NULL_MOVE = 6
    FAR_MOVE = 7


@cython.final
cdef class Trellis:
    """Work space for pairs of up to `longest` words a side. Context 0 is that of the first jump.

    `move_odds` has a row for each target token that weighs each move to it, in which far jumps
    have 1. `moves` gets their posteriors.
    """

    cdef const float[:, ::1] weights
    cdef double[:, ::1] taken, offered
    cdef const float[:, ::1] move_odds
    cdef float[:, ::1] moves
    cdef Py_ssize_t first_row
    cdef Py_ssize_t reach
    cdef float[:, ::1] jumps  # [place, position]
    cdef float[:, ::1] alpha, arrived
    cdef int[:, ::1] places
    cdef int[::1] kept, contexts, ends
    cdef float[::1] scales, totals, departures, arrivals, reached, beta, ahead, earlier

    def __init__(self, longest, weights, move_odds, taken, offered, moves):
        self.weights, self.move_odds = weights, move_odds
        self.taken, self.offered, self.moves = taken, offered, moves
        self.reach = weights.shape[1] // 2
        room = longest + 8
        self.jumps, self.alpha, self.arrived = np.zeros((3, room, room), np.float32)
        self.places = np.zeros((room, room), np.int32)
        self.kept, self.contexts, self.ends = np.zeros((3, room), np.int32)
        self.scales, self.totals, self.departures, self.arrivals = np.zeros((4, room), np.float32)
        self.reached, self.beta, self.ahead, self.earlier = np.zeros((4, room), np.float32)

    cdef void set_jumps(self, Py_ssize_t size) noexcept:
        """Positions `first` up to `end` have a weight each; those beyond share the outer two."""
        cdef Py_ssize_t place, i, first, end
        cdef Py_ssize_t reach = self.reach
        cdef float total, share
        for place in range(size + 1):
            weights, row = &self.weights[self.contexts[place], 0], &self.jumps[place, 0]
            first, end = max(place - reach, 0), min(place + reach - 1, size + 1)
            total = (first > 0) * weights[0] + (end <= size) * weights[2 * reach]
            for i in range(first, end):
                total += weights[reach + i + 1 - place]
            self.totals[place] = total
            share = weights[0] / (total * max(first, 1))
            for i in range(first):
                row[i] = share
            share = 1 / total
            for i in range(first, end):
                row[i] = weights[reach + i + 1 - place] * share
            share = weights[2 * reach] / (total * max(size + 1 - end, 1))
            for i in range(end, size + 1):
                row[i] = share

    cdef float arrive(self, Py_ssize_t j, const float *odds, Py_ssize_t size) noexcept:
        """Fill `arrivals` for word `j`, and return their sum. Four at a time are added at once."""
        cdef Py_ssize_t i, k, lane, first
        cdef float[4] sums
        cdef float[4] totals = [0, 0, 0, 0]
        arrivals, alpha, places = &self.arrivals[0], &self.alpha[j, 0], &self.places[j, 0]
        for i in range(0, size, 4):
            for lane in range(4):
                sums[lane] = 0
            for k in range(self.kept[j]):
                row = &self.jumps[places[k], i]
                for lane in range(4):
                    sums[lane] += alpha[k] * row[lane]
            for lane in range(4):
                arrivals[i + lane] = sums[lane]
        move_odds = &self.move_odds[self.first_row + j, 0]
        for k in range(self.kept[j]):
            first, row = places[k] - 1 + SHORTEST, &self.jumps[places[k], 0]
            for i in range(max(first, 0), min(first + NULL_MOVE, size)):
                arrivals[i] += alpha[k] * row[i] * (move_odds[i - first] - 1)
        for i in range(size):
            arrivals[i] *= odds[i]
        for lane in range(4):
            arrivals[size + lane] = 0
        for i in range(0, size, 4):
            for lane in range(4):
                totals[lane] += arrivals[i + lane]
        return (totals[0] + totals[1]) + (totals[2] + totals[3])

    cdef void forward(self, const float *odds, Py_ssize_t size, Py_ssize_t length) noexcept:
        cdef Py_ssize_t j, i, k, kept
        cdef float scale, least, null
        reached, arrivals = &self.reached[0], &self.arrivals[0]
        self.kept[0], self.places[0, 0], self.alpha[0, 0] = 1, 0, 1
        for j in range(length):
            null = self.move_odds[self.first_row + j, NULL_MOVE]
            scale = self.scales[j] = null + self.arrive(j, odds + j * size, size)
            reached[0] = 0
            for i in range(size):
                reached[i + 1] = arrivals[i]
            for k in range(self.kept[j]):
                reached[self.places[j, k]] += self.alpha[j, k] * null
            places, kept, least = &self.places[j + 1, 0], 0, BEAM * scale
            for i in range(size + 1):  # Without a branch, which the processor could not predict.
                places[kept] = i
                kept += reached[i] > least
            self.kept[j + 1] = kept
            for k in range(kept):
                self.alpha[j + 1, k] = reached[places[k]] / scale
                self.arrived[j + 1, k] = arrivals[places[k] - 1] / scale if places[k] else 0
        scale = 0
        for k in range(self.kept[length]):
            scale += self.alpha[length, k] * self.jumps[self.places[length, k], size]
        self.scales[length] = scale

    cdef void depart(self, Py_ssize_t j, Py_ssize_t ends, const float *odds, float *moves) noexcept:
        """Move `beta` back to before word `j`, and count the jumps to the positions in `ends`."""
        cdef Py_ssize_t k, end, place, distance, move
        cdef Py_ssize_t reach = self.reach
        cdef float flow, leaving, staying
        for k in range(self.kept[j]):
            place, leaving = self.places[j, k], 0
            taken, row = &self.taken[self.contexts[place], reach], &self.jumps[place, 0]
            for end in range(ends):
                distance = self.ends[end] + 1 - place
                move = distance - SHORTEST if 0 <= distance - SHORTEST < NULL_MOVE else FAR_MOVE
                flow = row[self.ends[end]] * self.ahead[end] * odds[move]
                taken[max(-reach, min(reach, distance))] += self.alpha[j, k] * flow
                moves[move] += self.alpha[j, k] * flow
                leaving += flow
            self.departures[place] += self.alpha[j, k] * leaving
            staying = odds[NULL_MOVE] / self.scales[j] * self.beta[place]
            moves[NULL_MOVE] += self.alpha[j, k] * staying
            self.earlier[k] = leaving + staying
        for k in range(self.kept[j + 1]):
            self.beta[self.places[j + 1, k]] = 0
        for k in range(self.kept[j]):
            self.beta[self.places[j, k]] = self.earlier[k]

    cdef void backward(
        self,
        const float *odds,
        Py_ssize_t size,
        Py_ssize_t length,
        float *linked,
        Py_ssize_t row_step,
        Py_ssize_t column_step,
    ) noexcept:
        cdef Py_ssize_t j, i, k, ends, row
        cdef float posterior
        cdef float[8] even = [1, 1, 1, 1, 1, 1, 1, 1]
        cdef float[8] ignored = even
        memset(&self.beta[0], 0, (size + 1) * sizeof(float))
        memset(&self.departures[0], 0, (size + 1) * sizeof(float))
        self.kept[length + 1], self.ends[0], self.ahead[0] = 0, size, 1 / self.scales[length]
        self.depart(length, 1, even, ignored)
        for j in range(length - 1, -1, -1):
            ends = 0
            for k in range(self.kept[j + 1]):
                i = self.places[j + 1, k] - 1
                posterior = self.arrived[j + 1, k] * self.beta[i + 1]
                if posterior > NEGLIGIBLE:
                    linked[j * row_step + i * column_step] = posterior
                    self.ends[ends] = i
                    self.ahead[ends] = odds[j * size + i] / self.scales[j] * self.beta[i + 1]
                    ends += 1
            row = self.first_row + j
            self.depart(j, ends, &self.move_odds[row, 0], &self.moves[row, 0])

    cdef void count_offers(self, Py_ssize_t size) noexcept:
        cdef Py_ssize_t place, column, last, context
        cdef Py_ssize_t reach = self.reach
        cdef float share
        for place in range(size + 1):
            context, share = self.contexts[place], self.departures[place] / self.totals[place]
            last = reach + min(size + 1 - place, reach)
            for column in range(max(reach + 1 - place, 0), last + 1):
                self.offered[context, column] += share * self.weights[context, column]

    def run(
        self,
        const long long[::1] sizes,
        const long long[::1] lengths,
        const int[::1] contexts,
        const float[::1] odds,
        bint transposed,
        float[::1] linked,
    ):
        """Put the posteriors in `linked`, which starts as zeros."""
        cdef Py_ssize_t pair, size, length, i
        cdef Py_ssize_t cell = 0
        cdef Py_ssize_t token = 0
        for pair in range(sizes.shape[0]):
            size = sizes[pair]
            length = lengths[pair]
            for i in range(size):
                self.contexts[i + 1] = contexts[token + i]
            self.set_jumps(size)
            self.forward(&odds[cell], size, length)
            if transposed:
                self.backward(&odds[cell], size, length, &linked[cell], 1, length)
            else:
                self.backward(&odds[cell], size, length, &linked[cell], size, 1)
            self.count_offers(size)
            cell += size * length
            token += size
            self.first_row += length

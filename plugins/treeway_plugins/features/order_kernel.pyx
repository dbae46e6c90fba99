"""Logistic regression on pairs of a family, with hashed clues and AdaGrad.

A pair is two tokens in source order that share a head, or of which one is the other's head.
"""

from libc.math cimport exp, fabs, log1p, sqrt
from libcpp.unordered_map cimport unordered_map
from libcpp.vector cimport vector

import numpy as np

UNPLACED = -1.0

cdef enum:
    CLUES = 14
    REACH = 8  # pairs further apart in their family are left out, so that wide nodes stay cheap


cdef class Model:
    cdef const float[::1] coefficients
    cdef object writable
    cdef const int[::1] words, heads, tags, relations
    cdef vector[vector[int]] families  # for each word of the sentence: it and its dependents
    cdef int start
    cdef size_t clues[CLUES]

    def __init__(self, coefficients, words, heads, tags, relations):
        self.coefficients = self.writable = coefficients
        self.words, self.heads, self.tags, self.relations = words, heads, tags, relations

    def learn(
        self, const long long[::1] offsets, const long long[::1] order,
        const double[::1] places, float[::1] squares, float rate,
    ):
        """One pass over the sentences. `places` has each token's position in the target."""
        cdef float[::1] coefficients = self.writable
        cdef vector[double] phrase, member_places
        cdef vector[int] family
        cdef Py_ssize_t visit
        cdef int head, word, first, second
        cdef size_t clue
        cdef double one, other, error
        for visit in range(order.shape[0]):
            self.read_sentence(offsets[order[visit]], offsets[order[visit] + 1])
            phrase = self.phrase_places(places)
            for head in range(<int> self.families.size()):
                family, member_places = self.families[head], vector[double]()
                for word in family:
                    member_places.push_back(
                        places[self.start + word] if word == head else phrase[word]
                    )
                for second in range(<int> family.size()):
                    for first in range(max(second - REACH, 0), second):
                        one, other = member_places[first], member_places[second]
                        if one < 0 or other < 0 or one == other:
                            continue
                        error = (one > other) - 1 / (1 + exp(-self.odds(head, first, second)))
                        for clue in self.clues:
                            squares[clue] += error * error
                            coefficients[clue] += rate * error / sqrt(squares[clue])

    def score_joins(self, const int[:, ::1] joins):
        """For each join, the log probability of its pairs: those with the head, and the others."""
        values = np.zeros((joins.shape[0], 2), np.float32)
        cdef float[:, ::1] out = values
        cdef unordered_map[long long, double] swapped, kept  # log probabilities, by pair
        cdef long long pair
        cdef vector[int]* family
        cdef int join, start, middle, end, head, split, first, second
        cdef double odds
        self.read_sentence(0, self.words.shape[0])
        for join in range(joins.shape[0]):
            start, middle, end = joins[join, 0], joins[join, 1], joins[join, 2]
            head = joins[join, 4]
            family, split = &self.families.at(head), 0
            while family.at(split) < middle:
                split += 1
            for second in range(split, min(split + REACH, <int> family.size())):
                for first in range(max(second - REACH, 0), split):
                    if family[0][first] < start or family[0][second] >= end:
                        continue
                    pair = <long long> family[0][first] << 32 | family[0][second]
                    if not kept.count(pair):
                        odds = self.odds(head, first, second)
                        kept[pair] = -max(odds, 0) - log1p(exp(-fabs(odds)))
                        swapped[pair] = kept[pair] + odds
                    out[join, head != family[0][first] and head != family[0][second]] += (
                        swapped[pair] if joins[join, 3] else kept[pair]
                    )
        return values

    cdef void read_sentence(self, int start, int end) except *:
        cdef int word
        self.start = start
        self.families.assign(end - start, vector[int]())
        for word in range(end - start):
            self.families[word].push_back(word)
            if self.heads[start + word] >= 0:
                self.families.at(self.heads[start + word]).push_back(word)

    cdef vector[double] phrase_places(self, const double[::1] places) except *:
        """The mean target position of each word's subtree, or -1 if nothing in it is linked."""
        cdef vector[double] sums = vector[double](self.families.size()), counts = sums
        cdef int word, above
        for word in range(<int> sums.size()):
            above = word if places[self.start + word] >= 0 else -1
            while above >= 0:
                sums[above] += places[self.start + word]
                counts[above] += 1
                above = self.heads[self.start + above]
        for word in range(<int> sums.size()):
            sums[word] = sums[word] / counts[word] if counts[word] else -1
        return sums

    cdef double odds(self, int head, int first, int second) except? -1:
        """The log odds that two members of a family swap. Leaves their clues in `self.clues`."""
        cdef int one = self.families[head][first], other = self.families[head][second]
        cdef int a = self.start + one, b = self.start + other, h = self.start + head
        cdef unsigned long long side = 0 if other < head else 1 if one > head else 2
        cdef int role_a = -1 if one == head else self.relations[a]
        cdef int role_b = -1 if other == head else self.relations[b]
        cdef int shape = min(second - first, 3)
        shape += 4 * self.has_dependents(one) + 8 * self.has_dependents(other)
        cdef unsigned long long roles = _mix(_mix(side, role_a), role_b)
        cdef int word_a = self.words[a], word_b = self.words[b], word_h = self.words[h]
        cdef int tag_a = self.tags[a], tag_b = self.tags[b], tag_h = self.tags[h]
        cdef unsigned long long[CLUES] clues = [
            side,
            roles,
            _mix(roles, shape),
            _mix(_mix(roles, tag_h), self.relations[h]),
            _mix(_mix(roles, tag_a), tag_b),
            _mix(roles, word_a),
            _mix(roles, word_b),
            _mix(roles, word_h),
            _mix(_mix(roles, word_a), word_b),
            _mix(_mix(side, role_a), word_a),
            _mix(_mix(side, role_b), word_b),
            _mix(_mix(roles, self.marker(one)), self.marker(other)),
            _mix(roles, self.marker(one)),
            _mix(roles, self.marker(other)),
        ]
        cdef double odds = 0
        cdef size_t mask = self.coefficients.shape[0] - 1
        cdef int number
        for number in range(CLUES):
            self.clues[number] = _mix(clues[number], number) >> 20 & mask
            odds += self.coefficients[self.clues[number]]
        return odds

    cdef bint has_dependents(self, int word) noexcept:
        return self.families[word].size() > 1

    cdef int marker(self, int word) except? -1:
        """The first word of its own family: often the preposition or conjunction that marks it."""
        return self.words[self.start + self.families[word][0]]


cdef inline unsigned long long _mix(unsigned long long hash, int value) noexcept:
    hash = (hash ^ hash >> 31) * 0x9E3779B97F4A7C15ULL + <unsigned int> value
    return (hash ^ hash >> 29) * 0xBF58476D1CE4E5B9ULL

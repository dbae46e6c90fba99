"""The exchange algorithm (Kneser and Ney 1993), which finds the classes of a class bigram model.

Each word in turn moves to the class that makes the text likeliest. Up to a constant, the log
likelihood is the sum of n log n over the counts of class bigrams, less twice that over the classes.
"""

cimport cython
from libc.math cimport log
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

import numpy as np

cdef enum:
    TABULATED = 1 << 16

cdef double NOISE = 1e-6  # A smaller gain may be one of rounding.


def exchange(tokens, int size, int sweeps):
    """A class below `size` for each word of a text. Words are numbered from the commonest on.

    Word 0 stands before and after each sentence, and has class 0 to itself.
    """
    cdef Classes classes = Classes(tokens, size)
    cdef int word
    for _ in range(sweeps):
        for word in range(1, classes.of.shape[0]):
            classes.move(word)
    return np.asarray(classes.of)


@cython.final
cdef class Neighbours:
    """The other words on one side of each word, and the class bigrams as seen from that side."""

    cdef const int64_t[::1] offsets, words, counts
    cdef int64_t[:, ::1] bigrams  # by the neighbour's class, and then the word's
    cdef vector[int64_t] by_class  # of the word that is moving
    cdef vector[int] present  # the classes in which it has any

    def __init__(self, own, others, classes, int size):
        keys, self.counts = np.unique((own << 32 | others)[own != others], return_counts=True)
        self.offsets = np.searchsorted(keys >> 32, np.arange(len(classes) + 1))
        self.words = keys & 0xFFFFFFFF
        cells = classes[others] * size + classes[own]
        self.bigrams = np.bincount(cells, minlength=size * size).reshape(size, size)

    cdef int gather(self, int word, const int[::1] classes) except -1:
        cdef int64_t at
        self.by_class.assign(self.bigrams.shape[0], 0)
        self.present.clear()
        for at in range(self.offsets[word], self.offsets[word + 1]):
            if not self.by_class[classes[self.words[at]]]:
                self.present.push_back(classes[self.words[at]])
            self.by_class[classes[self.words[at]]] += self.counts[at]
        return 0


@cython.final
cdef class Classes:
    cdef int[::1] of
    cdef Neighbours left, right
    cdef int64_t[::1] counts, repeats  # of each word, and of it after itself
    cdef int64_t[::1] totals  # of each class
    cdef vector[double] table, gains

    def __init__(self, tokens, int size):
        firsts, seconds = tokens[:len(tokens) - 1].astype(np.int64), tokens[1:].astype(np.int64)
        self.counts = counts = np.bincount(firsts)
        self.repeats = np.bincount(firsts[firsts == seconds], minlength=len(counts))
        self.of = classes = np.minimum(np.arange(len(counts), dtype=np.int32), size - 1)
        self.totals = np.bincount(classes[firsts], minlength=size)
        self.left = Neighbours(seconds, firsts, classes, size)
        self.right = Neighbours(firsts, seconds, classes, size)
        cdef int n
        for n in range(TABULATED):
            self.table.push_back(n * log(n) if n else 0)

    cdef int move(self, int word) except -1:
        self.left.gather(word, self.of)
        self.right.gather(word, self.of)
        self.count(word, -1)
        self.of[word] = self.best_class(word)
        return self.count(word, 1)

    cdef int count(self, int word, int sign) except -1:
        cdef int own = self.of[word], other
        for other in self.left.present:
            self.left.bigrams[other, own] += sign * self.left.by_class[other]
            self.right.bigrams[own, other] += sign * self.left.by_class[other]
        for other in self.right.present:
            self.right.bigrams[other, own] += sign * self.right.by_class[other]
            self.left.bigrams[own, other] += sign * self.right.by_class[other]
        self.left.bigrams[own, own] += sign * self.repeats[word]
        self.right.bigrams[own, own] += sign * self.repeats[word]
        self.totals[own] += sign * self.counts[word]
        return 0

    cdef int best_class(self, int word) except -1:
        """For a word that is not counted in any."""
        cdef int best = self.of[word], each
        cdef int64_t within, before, after
        self.gains.assign(self.totals.shape[0], 0)
        self.add_gains(self.left)
        self.add_gains(self.right)
        for each in range(1, self.totals.shape[0]):
            # Both sides and the repeats add to the one count of a class after itself.
            within = self.left.bigrams[each, each]
            before, after = self.left.by_class[each], self.right.by_class[each]
            self.gains[each] += self.gain(within + before, after + self.repeats[word])
            self.gains[each] -= self.gain(within, after)
            self.gains[each] -= 2 * self.gain(self.totals[each], self.counts[word])
        for each in range(1, self.totals.shape[0]):
            if self.gains[each] > self.gains[best] + NOISE:
                best = each
        return best

    cdef int add_gains(self, Neighbours side) except -1:
        cdef int other, each
        cdef const int64_t* row
        for other in side.present:
            row = &side.bigrams[other, 0]
            for each in range(1, self.totals.shape[0]):
                self.gains[each] += self.gain(row[each], side.by_class[other])
        return 0

    cdef inline double gain(self, int64_t count, int64_t added) noexcept:
        return self.n_log_n(count + added) - self.n_log_n(count)

    cdef inline double n_log_n(self, int64_t n) noexcept:
        return self.table[n] if n < TABULATED else n * log(n)

"""Keeps subtrees apart: in the target by refusing links, and in the source by lifting arcs.

Invariant: the head span of a word and the phrase spans of its dependents are pairwise disjoint.
Spans include both ends; an empty one runs from `NOWHERE` to -1.
"""

cimport cython

import numpy as np

cdef int NOWHERE = 1 << 30


@cython.final
cdef class Spans:
    """The spans that the links accepted so far give the words of one sentence."""

    cdef const int[::1] heads
    cdef int[::1] head_low, head_high, phrase_low, phrase_high

    def __init__(self, const int[::1] heads):
        self.heads = heads
        self.head_low, self.phrase_low = np.full((2, heads.shape[0]), NOWHERE, np.int32)
        self.head_high, self.phrase_high = np.full((2, heads.shape[0]), -1, np.int32)

    cdef bint hits_dependent(self, int head, int spared, int low, int high):
        cdef int word
        for word in range(self.heads.shape[0]):
            if self.heads[word] != head or word == spared:
                continue
            if low <= self.phrase_high[word] and self.phrase_low[word] <= high:
                return True
        return False

    cdef bint allows(self, int word, int position):
        cdef int head
        cdef int low = min(self.head_low[word], position)
        cdef int high = max(self.head_high[word], position)
        if self.hits_dependent(word, -1, low, high):
            return False
        while self.heads[word] >= 0:
            if self.phrase_low[word] <= position <= self.phrase_high[word]:
                break
            head = self.heads[word]
            low = min(self.phrase_low[word], position)
            high = max(self.phrase_high[word], position)
            if low <= self.head_high[head] and self.head_low[head] <= high:
                return False
            if self.hits_dependent(head, word, low, high):
                return False
            word = head
        return True

    cdef void add(self, int word, int position):
        self.head_low[word] = min(self.head_low[word], position)
        self.head_high[word] = max(self.head_high[word], position)
        while word >= 0:
            self.phrase_low[word] = min(self.phrase_low[word], position)
            self.phrase_high[word] = max(self.phrase_high[word], position)
            word = self.heads[word]


def select(
    const int[::1] heads,
    const long long[::1] offsets,
    const int[::1] source,
    const int[::1] target,
    const long long[::1] link_offsets,
    unsigned char[::1] keep,
):
    """Mark in `keep` the links to accept. Each pair's links come strongest first."""
    cdef Py_ssize_t pair, link
    cdef int further_links
    cdef Spans spans
    for pair in range(offsets.shape[0] - 1):
        spans = Spans(heads[offsets[pair] : offsets[pair + 1]])
        for further_links in range(2):
            for link in range(link_offsets[pair], link_offsets[pair + 1]):
                if keep[link] or (spans.head_high[source[link]] >= 0 and not further_links):
                    continue
                if spans.allows(source[link], target[link]):
                    spans.add(source[link], target[link])
                    keep[link] = True


cdef bint _governs(const int *heads, int ancestor, int word):
    while word >= 0 and word != ancestor:
        word = heads[word]
    return word == ancestor


cdef bint _reaches(const int *heads, int ancestor, int word):
    """Whether `word` lies in the run around `ancestor`."""
    cdef int between
    for between in range(min(word, ancestor) + 1, max(word, ancestor)):
        if not _governs(heads, ancestor, between):
            return False
    return True


def lift(const int[::1] heads, const long long[::1] offsets, int[::1] lifted):
    """Hang each word from the lowest ancestor that has it in the run of descendants around it.

    Two such runs are nested or disjoint, so they are the subtrees of a projective tree.
    """
    cdef Py_ssize_t sentence, start
    cdef int word, head
    for sentence in range(offsets.shape[0] - 1):
        start = offsets[sentence]
        for word in range(offsets[sentence + 1] - start):
            head = heads[start + word]
            while head >= 0 and not _reaches(&heads[start], head, word):
                head = heads[start + head]
            lifted[start + word] = head

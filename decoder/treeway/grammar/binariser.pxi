"""Builds the arrays of `BinaryTrees`. In a phrase tree, each node comes before its parent."""

from libcpp.algorithm cimport sort
from libcpp.pair cimport pair
from libcpp.vector cimport vector

import numpy as np

ctypedef pair[int, int] Child  # its first token, and its number in the phrase tree

cdef struct Phrase:
    int start, end, words
    int head  # the token that heads it
    int node  # the binary node that stands for it


def binarise(const long long[::1] offsets, const int[::1] heads, parents, const int[::1] labels):
    cdef _Binariser binariser = _Binariser(heads, len(parents.values))
    cdef const int[::1] above = parents.values
    cdef const long long[::1] first = parents.offsets
    cdef Py_ssize_t number
    for number in range(offsets.shape[0] - 1):
        binariser.sentence(
            offsets[number], offsets[number + 1] - offsets[number], first[number],
            above[first[number]:first[number + 1]], labels[first[number]:first[number + 1]],
        )
    return (
        *map(np.asarray, (binariser.starts, binariser.ends, binariser.parents, binariser.labels)),
        np.asarray(binariser.is_part).view(np.bool_),
        np.asarray(binariser.spans),
    )


cdef class _Binariser:
    cdef const int[::1] heads
    cdef int[::1] starts, ends, parents, labels
    cdef unsigned char[::1] is_part
    cdef int[:, ::1] spans
    cdef vector[Phrase] phrases

    def __init__(self, heads, phrase_nodes):
        size = 2 * len(heads)
        self.heads, self.parents = heads, np.full(size, -1, np.int32)
        self.starts, self.ends, self.labels = np.zeros((3, size), np.int32)
        self.is_part, self.spans = np.zeros(size, np.uint8), np.zeros((phrase_nodes, 2), np.int32)

    cdef void sentence(
        self, int start, int words, Py_ssize_t first, const int[::1] above, const int[::1] labels
    ) except *:
        cdef vector[vector[Child]] children = vector[vector[Child]](above.shape[0] + 1)
        cdef vector[Child]* siblings
        cdef Phrase* phrase
        cdef Child child
        cdef int number, token
        self.phrases.assign(above.shape[0], Phrase(start + words, 0, 0, 0, 0))
        for number in range(above.shape[0]):
            phrase, token = &self.phrases[number], start + number
            siblings = &children[above[number]] if above[number] >= 0 else &children.back()
            if number < words:
                phrase[0] = Phrase(token, token + 1, 1, token, 2 * token)
                self.starts[phrase.node], self.ends[phrase.node] = token, token + 1
            for child in children[number]:
                phrase.start = min(phrase.start, child.first)
                phrase.end = max(phrase.end, self.phrases[child.second].end)
                phrase.words += self.phrases[child.second].words
            if phrase.end - phrase.start != phrase.words:
                siblings.insert(siblings.end(), children[number].begin(), children[number].end())
                continue
            if number >= words:
                self.merge(phrase, children[number], start, labels[number])
            self.labels[phrase.node], self.is_part[phrase.node] = labels[number], False
            self.spans[first + number, 0], self.spans[first + number, 1] = phrase.start, phrase.end
            siblings.push_back(Child(phrase.start, number))

    cdef void merge(self, Phrase* phrase, vector[Child]& children, int start, int label) except *:
        """Join the children into one node, from the head outwards."""
        sort(children.begin(), children.end())
        cdef int last = <int> children.size() - 1, left = 0, right, word
        while left < last:
            word = self.heads[self.phrases[children[left].second].head]
            if word < 0 or not phrase.start <= start + word < phrase.end:
                break
            left += 1
        right = left
        phrase.head = self.phrases[children[left].second].head
        phrase.node = self.phrases[children[left].second].node
        while left > 0 or right < last:
            if right == last or left > 0 and (
                self.phrases[children[left - 1].second].words
                <= self.phrases[children[right + 1].second].words
            ):
                left -= 1
                phrase.node = self.join(self.phrases[children[left].second].node, phrase.node)
            else:
                right += 1
                phrase.node = self.join(phrase.node, self.phrases[children[right].second].node)
            self.labels[phrase.node], self.is_part[phrase.node] = label, True

    cdef int join(self, int left, int right) except -1:
        cdef int node = 2 * self.starts[right] - 1
        self.starts[node], self.ends[node] = self.starts[left], self.ends[right]
        self.parents[left] = self.parents[right] = node
        return node

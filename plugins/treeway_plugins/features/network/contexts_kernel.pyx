"""Fills the slots of contexts. A bag holds a word's own row, its ending's row, and a label's.

Sentences stand end to end, and a *token* is an index into all of their words.
"""

from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from treeway_plugins.features.network.bags cimport sort_into_kinds

import numpy as np

cdef enum:
    NO_ROW, EDGE_ROW, JUMP_ROWS
    FARTHEST = 6
    LABEL_ROWS = JUMP_ROWS + 2 * FARTHEST + 1
    LABELS = 512
    HEAD_SLOT = 7

NOTHING, FIRST_JUMP, JUMPS = NO_ROW, JUMP_ROWS, 2 * FARTHEST + 1
SHARED_ROWS = LABEL_ROWS + LABELS


cdef class SourceSide:
    """`slots` has three words on either side with their tags, then relatives with relations."""

    cdef readonly object slots
    cdef int[:, ::1] family  # each token's head, first dependent and last dependent, or -1
    cdef const int[:] relations

    def __init__(
        self, const int[:, ::1] words, const int64_t[::1] offsets, const int[:] heads,
        const int[:] tags, const int[:] relations,
    ):
        self.slots, self.relations = np.empty((len(words), 11, 3), np.int32), relations
        self.family = np.full((len(words), 3), -1, np.int32)
        cdef int[:, :, ::1] slots = self.slots
        cdef Py_ssize_t sentence, start, end, token, slot, other, head
        for sentence in range(offsets.shape[0] - 1):
            start, end = offsets[sentence], offsets[sentence + 1]
            for token in range(start, end):
                if heads[token] >= 0:
                    head = self.family[token, 0] = start + heads[token]
                    if self.family[head, 1] < 0:
                        self.family[head, 1] = token
                    self.family[head, 2] = token
                for slot in range(HEAD_SLOT):
                    other = _within(token + slot - 3, start, end)
                    _fill(&slots[token, slot, 0], words, other, _label(tags, other))
        for token in range(words.shape[0]):
            # The head comes with the word's own relation, and the head's head with the head's.
            head = self.family[token, 0]
            _fill(&slots[token, HEAD_SLOT, 0], words, head, _label(relations, token))
            for slot in range(1, 3):
                other = self.family[token, slot]
                _fill(&slots[token, HEAD_SLOT + slot, 0], words, other, _label(relations, other))
            other = self.family[head, 0] if head >= 0 else -1
            _fill(&slots[token, HEAD_SLOT + 3, 0], words, other, _label(relations, head))

    def target_groups(
        self, const int[:, ::1] words, const int64_t[::1] offsets, const int[::1] affiliations
    ):
        """For each word of these translations, the slots of its other three groups.

        `left` and `right` have three neighbours, each with the jump to its affiliation. `family`
        has the last word that translates each relative of the affiliation.
        """
        groups = np.empty((3, len(words), 3, 3), np.int32)
        cdef int[:, :, :, ::1] bags = groups
        cdef vector[int] last = vector[int](self.family.shape[0], -1)
        cdef Py_ssize_t sentence, start, end, token, slot, side, other, relative
        cdef int label
        for token in range(words.shape[0]):
            if not 0 <= affiliations[token] < <int> last.size():
                raise IndexError("an affiliation is outside the source")
        for sentence in range(offsets.shape[0] - 1):
            start, end = offsets[sentence], offsets[sentence + 1]
            for token in range(start, end):
                last[affiliations[token]] = token
            for token in range(start, end):
                for slot in range(3):
                    for side in range(2):
                        other = _within(token + (2 * side - 1) * (slot + 1), start, end)
                        label = NO_ROW
                        if other >= 0:
                            label = _jump(affiliations[other] - affiliations[token])
                        _fill(&bags[side, token, slot, 0], words, other, label)
                    relative = self.family[affiliations[token], slot]
                    other = last[relative] if relative >= 0 else -1
                    _fill(&bags[2, token, slot, 0], words, other, _label(self.relations, relative))
            for token in range(start, end):
                last[affiliations[token]] = -1
        return dict(zip(("left", "right", "family"), groups))


def affiliations_of(const int[:] linked, const int64_t[::1] offsets, const int[:] fallbacks):
    """Fill the -1s of `linked` from the next word, the word before, or the sentence's fallback."""
    affiliations = np.empty(linked.shape[0], np.int32)
    cdef int[::1] out = affiliations
    cdef Py_ssize_t sentence, token
    cdef int donor
    for sentence in range(offsets.shape[0] - 1):
        donor = fallbacks[sentence]
        for token in range(offsets[sentence], offsets[sentence + 1]):
            if linked[token] >= 0:
                donor = linked[token]
        for token in reversed(range(offsets[sentence], offsets[sentence + 1])):
            if linked[token] >= 0:
                donor = linked[token]
            out[token] = donor
    return affiliations


def distinct(const int[::1] values):
    """The place of the first of each value, and each value's number among those."""
    cdef vector[int] firsts, kinds
    if values.shape[0]:
        sort_into_kinds(&values[0], values.shape[0], 1, firsts, kinds)
    return _array(firsts), _array(kinds)


cdef _array(vector[int]& values):
    return np.frombuffer((<char*> values.data())[:values.size() * sizeof(int)], np.int32)


cdef inline int _fill(int* bag, const int[:, ::1] words, Py_ssize_t token, int label) except -1:
    if token < 0:
        bag[0], bag[1], bag[2] = EDGE_ROW, NO_ROW, label
    else:
        bag[0], bag[1], bag[2] = words[token, 0], words[token, 1], label
    return 0


cdef inline Py_ssize_t _within(Py_ssize_t token, Py_ssize_t start, Py_ssize_t end) noexcept:
    return token if start <= token < end else -1


cdef inline int _label(const int[:] labels, Py_ssize_t token) except -1:
    return LABEL_ROWS + labels[token] % LABELS if token >= 0 else NO_ROW


cdef inline int _jump(int distance) noexcept:
    return JUMP_ROWS + FARTHEST + max(-FARTHEST, min(distance, <int> FARTHEST))

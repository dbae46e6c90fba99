"""Fills in spans, one sentence at a time.

On entry the head and phrase spans of aligned words hold their links' bounds, and those of the
others have start >= end. Cohesion guarantees that the spans in a family never overlap.
"""

from libcpp.algorithm cimport sort
from libcpp.pair cimport pair
from libcpp.vector cimport vector


cdef class _Sentence:
    cdef int[:, ::1] head_span, phrase_span, inserted
    cdef int[::1] ranks
    cdef vector[vector[int]] dependents  # in source order, by position in the sentence
    cdef int start, next_rank

    cdef bint is_aligned(self, int token) except -1:
        """Whether anything in the token's subtree has a link."""
        return self.phrase_span[token, 0] < self.phrase_span[token, 1]

    cdef void gather(self, int head) except *:
        """Widen the phrase spans in the subtree of `head`, from the leaves up."""
        cdef int dependent, start, end
        for dependent in self.dependents[head - self.start]:
            self.gather(dependent)
            start, end = self.phrase_span[dependent, 0], self.phrase_span[dependent, 1]
            self.phrase_span[head, 0] = min(self.phrase_span[head, 0], start)
            self.phrase_span[head, 1] = max(self.phrase_span[head, 1], end)

    cdef void seat(self, int head) except *:
        """Put an unaligned head just after its left dependents, or else before all of them."""
        cdef int dependent, place = self.phrase_span[head, 0] if self.is_aligned(head) else 0
        for dependent in self.dependents[head - self.start]:
            if dependent < head and self.is_aligned(dependent):
                place = max(place, self.phrase_span[dependent, 1])
        self.head_span[head, 0] = self.head_span[head, 1] = place

    cdef vector[pair[int, int]] in_target_order(self, int head) except *:
        """The head and its dependents, each after a sort key, as the target has them.

        A dependent with nothing aligned stays on its source side, just outside the siblings
        that were between it and the head. Keys are target positions times four: a head's exactly,
        an aligned phrase's plus two, and the odd keys between are for the unaligned.
        """
        cdef vector[pair[int, int]] family
        cdef vector[int]* dependents = &self.dependents[head - self.start]
        cdef int key = 4 * self.head_span[head, 0], left = key, right = key, dependent, number
        family.push_back(pair[int, int](key, head))
        for dependent in dependents[0]:
            if dependent > head:
                key = self.key(dependent, right + 1)
                right = max(right, key & ~1)
                family.push_back(pair[int, int](key, dependent))
        for number in reversed(range(<int> dependents.size())):
            dependent = dependents[0][number]
            if dependent < head:
                key = self.key(dependent, left - 1)
                left = min(left, key + (key & 1))
                family.push_back(pair[int, int](key, dependent))
        sort(family.begin(), family.end())
        return family

    cdef int key(self, int dependent, int if_unaligned) except? -1:
        if not self.is_aligned(dependent):
            return if_unaligned
        return 4 * self.phrase_span[dependent, 0] + 2

    cdef void arrange(self, int head) except *:
        """Rank the subtree of `head`, and give each gap in it to the phrase on its outer side."""
        if self.head_span[head, 0] >= self.head_span[head, 1]:
            self.seat(head)
        cdef pair[int, int] member
        cdef int token, owner, start, previous = -1, previous_end = 0
        cdef bint past_head = False
        for member in self.in_target_order(head):
            token = member.second
            if token == head:
                self.ranks[head] = self.next_rank
                self.next_rank += 1
            else:
                self.arrange(token)
                if not self.is_aligned(token):
                    continue
            start = self.head_span[token, 0] if token == head else self.phrase_span[token, 0]
            if previous >= 0:
                owner = token if past_head else previous
                self.inserted[owner, 0], self.inserted[owner, 1] = previous_end, start
            previous_end = self.head_span[token, 1] if token == head else self.phrase_span[token, 1]
            previous, past_head = token, past_head or token == head


def fill_spans(spans, const int[::1] heads, const long long[::1] offsets):
    cdef _Sentence sentence = _Sentence()
    sentence.head_span, sentence.phrase_span = spans.head_span, spans.phrase_span
    sentence.inserted, sentence.ranks = spans.inserted, spans.ranks
    cdef Py_ssize_t number
    cdef int token, root
    for number in range(offsets.shape[0] - 1):
        sentence.start, sentence.next_rank, root = offsets[number], 0, -1
        sentence.dependents.assign(offsets[number + 1] - offsets[number], vector[int]())
        for token in range(offsets[number], offsets[number + 1]):
            if heads[token] < 0:
                root = token
            else:
                sentence.dependents.at(heads[token]).push_back(token)
        if root >= 0:
            sentence.gather(root)
            sentence.arrange(root)

# mypy: disable-error-code=valid-type
"""Adds links one at a time, refusing those that break cohesion.

Invariant: the head span of a word and the phrase spans of its dependents are pairwise disjoint.
Spans include both ends; an empty one runs from `NOWHERE` to -1.
"""

import cython
import numpy as np

NOWHERE = cython.declare(cython.int, 1 << 30)


@cython.final
@cython.cclass
class Spans:
    """The spans that the links accepted so far give the words of one sentence."""

    heads: cython.const[cython.int][::1]
    head_low: cython.int[::1]
    head_high: cython.int[::1]
    phrase_low: cython.int[::1]
    phrase_high: cython.int[::1]

    def __init__(self, heads: cython.const[cython.int][::1]) -> None:
        self.heads = heads
        self.head_low, self.phrase_low = np.full((2, heads.shape[0]), NOWHERE, np.int32)
        self.head_high, self.phrase_high = np.full((2, heads.shape[0]), -1, np.int32)

    @cython.cfunc
    def hits_dependent(
        self, head: cython.int, spared: cython.int, low: cython.int, high: cython.int
    ) -> cython.bint:
        word: cython.int
        for word in range(self.heads.shape[0]):
            if self.heads[word] != head or word == spared:
                continue
            if low <= self.phrase_high[word] and self.phrase_low[word] <= high:
                return True
        return False

    @cython.cfunc
    def allows(self, word: cython.int, position: cython.int) -> cython.bint:
        low: cython.int = min(self.head_low[word], position)
        high: cython.int = max(self.head_high[word], position)
        if self.hits_dependent(word, -1, low, high):
            return False
        while self.heads[word] >= 0:
            if self.phrase_low[word] <= position <= self.phrase_high[word]:
                break
            head: cython.int = self.heads[word]
            low = min(self.phrase_low[word], position)
            high = max(self.phrase_high[word], position)
            if low <= self.head_high[head] and self.head_low[head] <= high:
                return False
            if self.hits_dependent(head, word, low, high):
                return False
            word = head
        return True

    @cython.cfunc
    def add(self, word: cython.int, position: cython.int) -> cython.void:
        self.head_low[word] = min(self.head_low[word], position)
        self.head_high[word] = max(self.head_high[word], position)
        while word >= 0:
            self.phrase_low[word] = min(self.phrase_low[word], position)
            self.phrase_high[word] = max(self.phrase_high[word], position)
            word = self.heads[word]


def select(
    heads: cython.const[cython.int][::1],
    offsets: cython.const[cython.longlong][::1],
    source: cython.const[cython.int][::1],
    target: cython.const[cython.int][::1],
    link_offsets: cython.const[cython.longlong][::1],
    keep: cython.uchar[::1],
) -> None:
    """Mark in `keep` the links to accept. Each pair's links come strongest first."""
    pair: cython.Py_ssize_t
    link: cython.Py_ssize_t
    further_links: cython.int
    for pair in range(offsets.shape[0] - 1):
        spans: Spans = Spans(heads[offsets[pair] : offsets[pair + 1]])
        for further_links in range(2):
            for link in range(link_offsets[pair], link_offsets[pair + 1]):
                if keep[link] or (spans.head_high[source[link]] >= 0 and not further_links):
                    continue
                if spans.allows(source[link], target[link]):
                    spans.add(source[link], target[link])
                    keep[link] = True

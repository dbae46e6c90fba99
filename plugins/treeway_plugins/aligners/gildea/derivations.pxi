"""All derivations of one sentence pair, packed, with their inside and outside probabilities.

A model only says how items are derived: each step multiplies two items and one parameter into a
third. Invariant: an item has all its steps before a step uses it. So inside probabilities are
right as the steps come, and one walk back over the steps gives the outside probabilities.
"""

cimport cython
from libc.math cimport INFINITY, log
from libcpp.vector cimport vector

import numpy as np

cdef enum:
    ZERO = 0  # the item that nothing derives
    ONE = 1  # the item that stands for no factor
    CERTAIN = 0  # the parameter whose probability is 1

cdef struct Step:
    int head, left, right, parameter


@cython.final
cdef class Derivations:
    cdef const double[::1] probabilities
    cdef vector[double] inside
    cdef vector[Step] steps
    cdef int sources, targets

    cdef inline int item(self, double inside) except -1:
        self.inside.push_back(inside)
        return self.inside.size() - 1

    cdef inline int translation(self, int source, int target) noexcept:
        """The item in which a source word, or NULL after the last, yields a target word."""
        return ONE + 1 + source * self.targets + target

    cdef inline int add(self, int head, int left, int right, int parameter) except -1:
        """Add one way to derive `head` and return it. If it is `ZERO`, a new item is made."""
        cdef double term = self.inside[left] * self.inside[right] * self.probabilities[parameter]
        if term > 0:
            if head == ZERO:
                head = self.item(0)
            self.inside[head] += term
            self.steps.push_back(Step(head, left, right, parameter))
        return head

    def __init__(self, const double[::1] probabilities, const double[:, ::1] translations):
        cdef int source, target
        self.probabilities = probabilities
        self.sources, self.targets = translations.shape[0] - 1, translations.shape[1]
        self.inside = [0, 1]
        for source in range(self.sources + 1):
            for target in range(self.targets):
                self.item(translations[source, target])

    def probability(self, int item):
        return self.inside[item]

    def expect(self, int goal, double[::1] counts):
        """Add each parameter's expected count to `counts`; return those of the translations."""
        cdef vector[double] outside = vector[double](self.inside.size())
        cdef Py_ssize_t number
        cdef int source, target, item
        cdef double above
        cdef Step step
        outside[goal] = 1 / self.inside[goal]
        for number in reversed(range(<Py_ssize_t>self.steps.size())):
            step = self.steps[number]
            if outside[step.head] > 0:
                above = outside[step.head] * self.probabilities[step.parameter]
                outside[step.left] += above * self.inside[step.right]
                outside[step.right] += above * self.inside[step.left]
                counts[step.parameter] += above * self.inside[step.left] * self.inside[step.right]
        cdef double[:, ::1] links = np.empty((self.sources + 1, self.targets))
        for source in range(self.sources + 1):
            for target in range(self.targets):
                item = self.translation(source, target)
                links[source, target] = self.inside[item] * outside[item]
        return links.base

    def viterbi(self, int goal):
        """As `expect` returns them, the translations of the likeliest derivation: 1 or 0 each."""
        cdef vector[double] best = vector[double](self.inside.size(), -INFINITY)
        cdef vector[Py_ssize_t] best_step = vector[Py_ssize_t](self.inside.size(), -1)
        cdef vector[int] waiting = [goal]
        cdef Py_ssize_t number
        cdef int item, first = self.translation(0, 0)
        cdef double score
        cdef Step step
        for number in range(<Py_ssize_t>self.steps.size()):
            step = self.steps[number]
            score = log(self.probabilities[step.parameter])
            score += log(self.inside[step.left]) if best_step[step.left] < 0 else best[step.left]
            score += log(self.inside[step.right]) if best_step[step.right] < 0 else best[step.right]
            if score > best[step.head]:
                best[step.head], best_step[step.head] = score, number
        cdef double[::1] links = np.zeros((self.sources + 1) * self.targets)
        while not waiting.empty():
            item = waiting.back()
            waiting.pop_back()
            if best_step[item] >= 0:
                waiting.push_back(self.steps[best_step[item]].left)
                waiting.push_back(self.steps[best_step[item]].right)
            elif first <= item < first + links.shape[0]:
                links[item - first] = 1
        return links.base.reshape(-1, self.targets)

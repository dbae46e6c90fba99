cimport cython
from libcpp.vector cimport vector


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

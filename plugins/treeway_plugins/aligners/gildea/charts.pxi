"""Charts: the spans of the target that one piece of the source tree can yield.

Invariant: a chart's spans are sorted by their start, and those that start at `k` begin at
`first[k]`. Yielding nothing has no position, so it is the one item `empty`, and is never pruned.
"""

cimport cython
from libcpp.algorithm cimport nth_element
from libcpp.utility cimport pair
from libcpp.vector cimport vector

cdef struct Span:
    int start, end, item


@cython.final
cdef class Chart:
    cdef int empty
    cdef vector[Span] spans
    cdef vector[int] first


@cython.final
cdef class ChartMaker:
    """Sums up one chart at a time."""

    cdef Derivations derivations
    cdef int size, empty
    cdef vector[int] items
    cdef vector[Span] spans

    def __init__(self, Derivations derivations):
        self.derivations = derivations
        self.size = derivations.targets + 1
        self.items.resize(self.size * self.size)

    cdef int add(self, int start, int end, int left, int right, int parameter) except -1:
        """Add one way to yield the words from `start` up to `end`."""
        cdef int* item = &self.empty if start == end else &self.items[start * self.size + end]
        cdef bint new = item[0] == ZERO
        item[0] = self.derivations.add(item[0], left, right, parameter)
        if new and item[0] != ZERO and start < end:
            self.spans.push_back(Span(start, end, item[0]))
        return 0

    cdef int join(self, Chart left, Chart right, int parameter) except -1:
        """Add every way for a span of `right` to follow one of `left`."""
        cdef Span one, other
        cdef int number
        if left.empty != ZERO:
            self.add(0, 0, left.empty, right.empty, parameter)
            for other in right.spans:
                self.add(other.start, other.end, left.empty, other.item, parameter)
        for one in left.spans:
            self.add(one.start, one.end, one.item, right.empty, parameter)
            for number in range(right.first[one.end], right.first[one.end + 1]):
                other = right.spans[number]
                self.add(one.start, other.end, one.item, other.item, parameter)
        return 0

    cdef int prune(self, const double* elsewhere, size_t beam) except -1:
        """Keep the `beam` best spans and, so that spans can still add up, the best of each length.

        A span's merit is its inside probability against that of getting its words from elsewhere,
        which is `elsewhere[j]` for word `j`.
        """
        cdef vector[pair[double, int]] ranked
        cdef vector[double] before, best = vector[double](self.size)
        cdef Span span
        cdef double merit
        cdef int at
        if self.spans.size() <= beam:
            return 0
        before.push_back(1)
        for at in range(self.size - 1):
            before.push_back(before[at] * elsewhere[at])
        for span in self.spans:
            merit = self.derivations.inside[span.item] * (before[span.start] / before[span.end])
            best[span.end - span.start] = max(best[span.end - span.start], merit)
            ranked.push_back(pair[double, int](-merit, ranked.size()))
        nth_element(ranked.begin(), ranked.begin() + beam, ranked.end())
        for at in range(<int>beam, <int>ranked.size()):
            span = self.spans[ranked[at].second]
            if -ranked[at].first < best[span.end - span.start]:
                self.spans[ranked[at].second].item = ZERO
        return 0

    cdef Chart finish(self):
        """The chart of what was added and not pruned. The next one starts from nothing."""
        cdef Chart chart = Chart.__new__(Chart)
        cdef Span span
        cdef int at
        chart.first.resize(self.size + 2)
        for span in self.spans:
            self.items[span.start * self.size + span.end] = ZERO
            chart.first[span.start + 2] += span.item != ZERO
        for at in range(self.size + 1):
            chart.first[at + 1] += chart.first[at]
        chart.spans.resize(chart.first.back())
        for span in self.spans:
            if span.item != ZERO:
                chart.spans[chart.first[span.start + 1]] = span
                chart.first[span.start + 1] += 1
        chart.empty, self.empty = self.empty, ZERO
        self.spans.clear()
        return chart

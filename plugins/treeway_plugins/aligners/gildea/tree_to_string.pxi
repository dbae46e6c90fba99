"""The derivations of a target string from a source tree (Gildea 2003, sections 2 and 2.1).

Invariant: the chart of a node holds β(node, k, l), the probability that the node, with what is
inserted beside it, yields the target words from k up to l. Children are reordered by placing one
at a time, so orders that have placed the same set of children share a chart. A clone is a copy of
the original subtree and holds no clones itself, so a first pass without them says what it yields.
"""

cimport cython
from libcpp.vector cimport vector

# Model 1 is never trusted to rule out that a word comes from elsewhere. Raised to the length of
# the longest sentence, this must stay above 0.
cdef double DOUBT = 0.04
# Clones serve the whole sentence, so their chart has this many more spans for each word.
cdef int CLONES_A_WORD = 3

cdef enum:
    NONE, LEFT, RIGHT  # the outcomes of inserting a word, or a clone
cdef enum:
    TRANSLATE, DELETE


@cython.final
cdef class TreeToString:
    cdef Derivations derivations
    cdef ChartMaker maker
    cdef const int[:, ::1] children
    cdef const double[:, ::1] shares
    cdef const int[::1] expansions, insertions
    cdef size_t beam
    cdef int targets
    cdef vector[double] elsewhere
    cdef Chart nothing, words

    def __init__(self, Derivations derivations, children, expansions, insertions, shares, beam):
        cdef int target
        self.derivations, self.maker = derivations, ChartMaker(derivations)
        self.children, self.expansions, self.insertions = children, expansions, insertions
        self.shares, self.beam, self.targets = shares, beam, derivations.targets
        self.elsewhere.resize(self.targets)
        self.maker.add(0, 0, ONE, ONE, CERTAIN)
        self.nothing = self.maker.finish()
        for target in range(self.targets):
            inserted = derivations.translation(derivations.sources, target)
            self.maker.add(target, target + 1, inserted, ONE, CERTAIN)
        self.words = self.maker.finish()

    def derive(self, cloning):
        """The item of the whole pair. `cloning` is the row of P_ins(clone), or None."""
        cdef Span span
        cdef Chart root
        charts = self.transform(None, 0)
        if cloning is not None:
            charts = self.transform(self.clones(charts), cloning)
        root = charts[len(charts) - 1]
        for span in root.spans:
            if span.start == 0 and span.end == self.targets:
                return span.item
        return ZERO

    cdef list transform(self, Chart clones, int cloning):
        cdef list charts = []
        cdef int node
        cdef Chart chart
        for node in range(self.children.shape[0]):
            if node < self.derivations.sources:
                chart = self.translate(node)
            else:
                chart = self.reorder(node, charts)
            chart = self.insert(node, chart, self.words, self.insertions[node])
            if clones is not None:
                chart = self.insert(node, chart, clones, cloning)
            charts.append(chart)
        return charts

    cdef Chart translate(self, int word):
        cdef int target, row = self.expansions[word]
        self.maker.add(0, 0, ONE, ONE, row + DELETE)
        for target in range(self.targets):
            translation = self.derivations.translation(word, target)
            self.maker.add(target, target + 1, translation, ONE, row + TRANSLATE)
        return self.finish(&word, 1, 1)

    cdef Chart reorder(self, int node, list charts):
        cdef const int* children = &self.children[node, 0]
        cdef int width = 0, placed, last, before, row
        cdef list orders = [self.nothing]
        while children[width] >= 0:
            width += 1
        for placed in range(1, 1 << width):
            for last in range(width):
                if placed >> last & 1:
                    before = placed ^ 1 << last
                    row = self.expansions[node] + before * width
                    self.maker.join(orders[before], charts[children[last]], row + last)
            orders.append(self.finish(children, width, placed))
        return orders.pop()

    cdef Chart insert(self, int node, Chart chart, Chart inserted, int row):
        self.maker.join(chart, self.nothing, row + NONE)
        self.maker.join(inserted, chart, row + LEFT)
        self.maker.join(chart, inserted, row + RIGHT)
        return self.finish(&node, 1, 1)

    cdef Chart clones(self, list charts):
        """What the copy of a node yields, each node being as likely to be copied."""
        cdef int uniform = self.derivations.item(1.0 / len(charts))
        cdef Chart chart
        cdef Span span
        for chart in charts:
            for span in chart.spans:
                self.maker.add(span.start, span.end, span.item, uniform, CERTAIN)
        self.elsewhere.assign(self.targets, 1)
        self.maker.prune(self.elsewhere.data(), self.beam + CLONES_A_WORD * self.targets)
        return self.maker.finish()

    cdef Chart finish(self, const int* nodes, int count, int chosen):
        """The chart of those of the `nodes` that the bits of `chosen` pick."""
        cdef int number, target
        self.elsewhere.assign(self.targets, 1 + DOUBT)
        for number in range(count):
            if chosen >> number & 1:
                for target in range(self.targets):
                    self.elsewhere[target] -= self.shares[nodes[number], target]
        self.maker.prune(self.elsewhere.data(), self.beam)
        return self.maker.finish()

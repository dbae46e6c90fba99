"""Inside-outside pruning: a first pass over the forest, with Viterbi scores and no state.

They tell the search which edges to leave out, and how to compare items whose futures differ.
"""

cimport cython
from libc.math cimport INFINITY, fabs
from libcpp.algorithm cimport nth_element
from libcpp.vector cimport vector

cdef double ROUNDING = 1e-6


@cython.final
cdef class InsideOutside:
    """Keeps about `max_edges` edges: those that lie on the best derivations."""

    cdef vector[int] cells               # bottom up
    cdef vector[vector[int]] edges_of    # for each cell, the edges worth searching
    cdef vector[double] promise          # for each cell: 1 on the best derivation, 0 at the cut
    cdef vector[double] fixed            # for each edge, its score without state
    cdef vector[double] outside          # for each item, the best score for all that is around it

    cdef int prune(self, ForestScorer scorer, Forest forest, size_t max_edges) except -1 nogil:
        cdef vector[int] edges
        forest.order_cells(self.cells)
        _sort_edges(forest, self.cells, edges)
        cdef vector[double] inside = vector[double](forest.cell_of.size(), -INFINITY)
        cdef vector[double] through = vector[double](edges.size())  # each edge's best derivation
        cdef Edge* edge
        cdef int number, tail, at, cell

        self.fixed.resize(edges.size())
        for number in edges:
            edge = &forest.edges[number]
            self.fixed[number] = scorer.fixed_score(edge)
            through[number] = self.fixed[number] + scorer.estimate(edge)
            for tail in edge.tails[:edge.arity]:
                through[number] += inside[tail]
            inside[edge.head] = max(inside[edge.head], through[number])
        if inside[forest.goal] == -INFINITY:
            raise ValueError("the forest holds no derivation of the whole sentence")

        self.outside.assign(forest.cell_of.size(), -INFINITY)
        self.outside[forest.goal] = 0
        for at in reversed(range(<int> edges.size())):
            number = edges[at]
            edge = &forest.edges[number]
            through[number] += self.outside[edge.head]
            if through[number] == -INFINITY:
                continue
            for tail in edge.tails[:edge.arity]:
                self.outside[tail] = max(self.outside[tail], through[number] - inside[tail])

        cdef double best = inside[forest.goal]
        cdef double threshold = _nth_best(through, max_edges) - ROUNDING * (1 + fabs(best))
        self.edges_of.resize(forest.cells.size())
        self.promise.resize(forest.cells.size())
        for number in edges:
            if through[number] > threshold:
                cell = forest.cell_of[forest.edges[number].head]
                self.edges_of[cell].push_back(number)
                self.promise[cell] = max(
                    self.promise[cell], 1 - (best - through[number]) / (best - threshold)
                )


cdef int _sort_edges(Forest forest, vector[int]& cells, vector[int]& edges) except -1 nogil:
    """A counting sort: `edges` gets the numbers of all, in the order of their `cells`."""
    cdef vector[int] starts = vector[int](forest.cells.size())
    cdef int number, cell, total = 0
    edges.resize(forest.edges.size())
    for number in range(<int> edges.size()):
        starts[forest.cell_of[forest.edges[number].head]] += 1
    for cell in cells:
        starts[cell], total = total, total + starts[cell]
    for number in range(<int> edges.size()):
        cell = forest.cell_of[forest.edges[number].head]
        edges[starts[cell]] = number
        starts[cell] += 1


cdef double _nth_best(vector[double] scores, size_t n) noexcept nogil:
    if n >= scores.size():
        return -INFINITY
    nth_element(scores.begin(), scores.end() - n, scores.end())
    return scores[scores.size() - n]

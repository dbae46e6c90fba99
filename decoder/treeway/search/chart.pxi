"""Cube pruning (Chiang 2007), with a beam for each cell: the wider, the more it promises.

When a cell is filled, every earlier cell is final, with each item's hypotheses sorted. Hypotheses
of one item with equal states are recombined; the losers stay in a list, for k-best extraction.
"""

cimport cython
from libc.string cimport memcmp
from libcpp.pair cimport pair
from libcpp.queue cimport priority_queue
from libcpp.vector cimport vector

ctypedef pair[double, int] Ranked  # a score, and minus a number: of equal scores the earlier wins

cdef struct Hypothesis:
    double score
    int edge
    int ranks[MAX_TAILS]  # of its children, among the hypotheses of the edge's tails
    int recombined        # the next hypothesis that was recombined with this one, or NONE

cdef int[MAX_TAILS] BEST_CHILDREN = [0, 0, 0, 0]
# Many rules give the same words, so a recombined one takes no place in the beam, up to a point.
cdef int POPS_A_PLACE = 3


@cython.final
cdef class Chart:
    cdef Forest forest
    cdef ForestScorer scorer
    cdef InsideOutside pruning
    cdef vector[Hypothesis] hypotheses
    cdef vector[int] states          # a row for each hypothesis
    cdef vector[float] values        # likewise: what features with state gave its own edge
    cdef vector[vector[int]] kept    # for each item, its hypotheses, the best first
    cdef priority_queue[Ranked] queue
    cdef vector[int] filled          # the items of the present cell that have a hypothesis

    def __init__(self, ForestScorer scorer):
        self.forest, self.scorer, self.pruning = scorer.forest, scorer, InsideOutside()

    cdef int search(self, size_t max_edges, int beam) except -1 nogil:
        self.pruning.prune(self.scorer, self.forest, max_edges)
        self.kept.resize(self.forest.cell_of.size())
        cdef size_t expected = 2 * self.forest.edges.size()
        self.hypotheses.reserve(expected)
        self.states.reserve(expected * self.scorer.state_size)
        self.values.reserve(expected * self.scorer.value_count)
        cdef int cell
        cdef double promise
        for cell in self.pruning.cells:
            promise = self.pruning.promise[cell]
            self.fill(cell, 1 + <int> ((beam - 1) * promise * promise))

    cdef int fill(self, int cell, int beam) except -1 nogil:
        cdef int edge, item, popped, tail
        cdef Hypothesis hypothesis
        for edge in self.pruning.edges_of[cell]:
            self.offer(edge, BEST_CHILDREN)
        cdef long long pops = POPS_A_PLACE * <long long> beam
        while beam and pops and not self.queue.empty():
            pops, popped = pops - 1, -self.queue.top().second
            self.queue.pop()
            beam -= self.keep(popped)
            # Each corner of the cube has one parent: only trailing dimensions may advance.
            hypothesis = self.hypotheses[popped]
            for tail in reversed(range(self.forest.edges[hypothesis.edge].arity)):
                hypothesis.ranks[tail] += 1
                self.offer(hypothesis.edge, hypothesis.ranks)
                hypothesis.ranks[tail] -= 1
                if hypothesis.ranks[tail]:
                    break
        # Labels must agree further up, so an item that the beam passed over keeps its best.
        while not self.queue.empty():
            popped = -self.queue.top().second
            self.queue.pop()
            if self.kept[self.forest.edges[self.hypotheses[popped].edge].head].empty():
                self.keep(popped)
        for item in self.filled:
            self.sort_best_first(self.kept[item])
        self.filled.clear()

    cdef int offer(self, int edge_number, const int* ranks) except -1 nogil:
        """Score an edge over the children with these ranks, if they exist, and queue the result."""
        cdef Edge* edge = &self.forest.edges[edge_number]
        cdef int tail, child, number = self.hypotheses.size()
        cdef size_t state_size = self.scorer.state_size, value_count = self.scorer.value_count
        for tail in range(edge.arity):
            if ranks[tail] >= <int> self.kept[edge.tails[tail]].size():
                return 0
        self.states.resize(self.states.size() + state_size)
        self.values.resize(self.values.size() + value_count)

        cdef Hypothesis new
        cdef const int* children[MAX_TAILS]
        new.edge, new.recombined, new.score = edge_number, NONE, self.pruning.fixed[edge_number]
        for tail in range(edge.arity):
            child = self.kept[edge.tails[tail]][ranks[tail]]
            new.ranks[tail] = ranks[tail]
            new.score += self.hypotheses[child].score
            children[tail] = self.states.data() + child * state_size
        new.score += self.scorer.apply(
            edge,
            children,
            self.states.data() + number * state_size,
            self.values.data() + number * value_count,
        )
        self.hypotheses.push_back(new)
        self.queue.push(Ranked(new.score + self.pruning.outside[edge.head], -number))

    cdef bint keep(self, int hypothesis) except -1 nogil:
        """File a hypothesis under its item; return whether its state is a new one."""
        cdef int item = self.forest.edges[self.hypotheses[hypothesis].edge].head, other
        cdef vector[int]* kept = &self.kept[item]
        cdef size_t place, size = self.scorer.state_size
        cdef const int* states = self.states.data()
        cdef const int* state = states + hypothesis * size
        if kept.empty():
            self.filled.push_back(item)
        for place in range(kept.size()):
            other = kept[0][place]
            if size and states[other * size] != state[0]:
                continue
            if size and memcmp(states + other * size, state, size * sizeof(int)):
                continue
            if self.hypotheses[hypothesis].score > self.hypotheses[other].score:
                self.hypotheses[hypothesis].recombined, kept[0][place] = other, hypothesis
            else:
                self.hypotheses[hypothesis].recombined = self.hypotheses[other].recombined
                self.hypotheses[other].recombined = hypothesis
            return False
        kept.push_back(hypothesis)
        return True

    cdef int sort_best_first(self, vector[int]& hypotheses) except -1 nogil:
        """An insertion sort: they were popped almost in order."""
        cdef size_t done, place
        cdef int moved
        cdef double score
        for done in range(1, hypotheses.size()):
            moved, place = hypotheses[done], done
            score = self.hypotheses[moved].score
            while place and self.hypotheses[hypotheses[place - 1]].score < score:
                hypotheses[place] = hypotheses[place - 1]
                place -= 1
            hypotheses[place] = moved

    cdef int child(self, int hypothesis, int tail) noexcept nogil:
        cdef Hypothesis* parent = &self.hypotheses[hypothesis]
        return self.kept[self.forest.edges[parent.edge].tails[tail]][parent.ranks[tail]]

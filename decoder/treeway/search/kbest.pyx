"""The k best distinct translations in a chart, found lazily (Huang and Chiang 2005, algorithm 3).

Each kept hypothesis, with those that were recombined with it, is a node. A node lists only the
best derivation of each of its yields, which it tells apart by a polynomial hash.
"""

cimport cython
from libcpp.queue cimport priority_queue
from libcpp.unordered_map cimport unordered_map
from libcpp.unordered_set cimport unordered_set
from libcpp.vector cimport vector

from treeway.corpus.arrays_kernel cimport array_of
from treeway.search.chart cimport Chart, Ranked
from treeway.search.forest cimport MAX_TAILS, NONE, Edge

import numpy as np

from treeway.corpus.arrays import Ragged
from treeway.search.derivations import Derivations, Trace

ctypedef unsigned long long Hash
cdef Hash BASE = 0x9E3779B97F4A7C15ULL

cdef struct Derivation:
    double score
    int hypothesis
    int ranks[MAX_TAILS]  # of its children, among the derivations of their nodes
    Hash hash, power      # of its yield, and BASE to the yield's length

cdef struct Node:
    bint started
    int last_popped
    vector[int] found
    priority_queue[Ranked] queue
    unordered_set[Hash] yields


def best_derivations(Chart chart, int k, bint traced=False):
    cdef _Lister lister = _Lister()
    lister.chart = chart
    cdef int goal = chart.kept[chart.forest.goal][0], width = chart.scorer.width, number
    cdef vector[int] found
    cdef vector[long long] offsets = [0]
    cdef vector[float] totals
    with nogil:
        while <int> found.size() < k and lister.nth(goal, found.size()) != NONE:
            found.push_back(lister.nth(goal, found.size()))
            totals.resize(totals.size() + width)
            lister.read(found.back(), totals.data() + totals.size() - width)
            offsets.push_back(lister.words.size())
    traces = [lister.traced(number) for number in found] if traced else []
    words = Ragged(array_of(lister.words), array_of(offsets))
    scores = np.array([lister.derivations[number].score for number in found])
    values = array_of(totals).reshape(found.size(), width)
    return Derivations(words, array_of(lister.affiliations), scores, values, traces)


@cython.final
cdef class _Lister:
    cdef Chart chart
    cdef vector[Derivation] derivations
    cdef unordered_map[int, Node] nodes  # its entries never move
    cdef vector[int] words, affiliations

    cdef int nth(self, int hypothesis, size_t rank) except -2 nogil:
        """The node's derivation with this rank, or NONE."""
        cdef Node* node = &self.nodes[hypothesis]
        cdef Derivation first
        cdef int popped, tail
        if not node.started:
            node.started, node.last_popped = True, NONE
            while hypothesis != NONE:
                first.score, first.hypothesis = self.chart.hypotheses[hypothesis].score, hypothesis
                for tail in range(MAX_TAILS):
                    first.ranks[tail] = 0
                self.push(node, first)
                hypothesis = self.chart.hypotheses[hypothesis].recombined
        while node.found.size() <= rank:
            if node.last_popped != NONE:
                self.push_successors(node, self.derivations[node.last_popped])
                node.last_popped = NONE
            if node.queue.empty():
                return NONE
            popped = node.last_popped = -node.queue.top().second
            node.queue.pop()
            self.hash_yield(popped)
            if node.yields.insert(self.derivations[popped].hash).second:
                node.found.push_back(popped)
        return node.found[rank]

    cdef int push(self, Node* node, Derivation derivation) except -1 nogil:
        node.queue.push(Ranked(derivation.score, -<int> self.derivations.size()))
        self.derivations.push_back(derivation)

    cdef int push_successors(self, Node* node, Derivation popped) except -1 nogil:
        cdef Derivation successor
        cdef int tail, child, present, following
        for tail in reversed(range(self.edge(popped.hypothesis).arity)):
            child = self.chart.child(popped.hypothesis, tail)
            present = self.nth(child, popped.ranks[tail])
            following = self.nth(child, popped.ranks[tail] + 1)
            if following != NONE:
                successor = popped
                successor.ranks[tail] += 1
                successor.score += self.derivations[following].score
                successor.score -= self.derivations[present].score
                self.push(node, successor)
            if popped.ranks[tail]:
                break

    cdef int hash_yield(self, int number) except -1 nogil:
        cdef Edge* edge = self.edge(self.derivations[number].hypothesis)
        cdef Hash hash = 0, power = 1
        cdef int at, symbol, child
        for at in range(edge.length):
            symbol = self.chart.forest.symbols[edge.target + at]
            if symbol >= 0:
                hash, power = hash * BASE + symbol + 1, power * BASE
            else:
                child = self.child(number, -1 - symbol)
                hash = hash * self.derivations[child].power + self.derivations[child].hash
                power *= self.derivations[child].power
        self.derivations[number].hash, self.derivations[number].power = hash, power

    cdef int read(self, int number, float* totals) except -1 nogil:
        """Append a derivation's words and their affiliations, and add up its feature values."""
        cdef Edge* edge = self.add_values(number, totals)
        cdef int at, symbol
        for at in range(edge.target, edge.target + edge.length):
            symbol = self.chart.forest.symbols[at]
            if symbol >= 0:
                self.words.push_back(symbol)
                self.affiliations.push_back(self.chart.forest.affiliations[at])
            else:
                self.read(self.child(number, -1 - symbol), totals)

    cdef object traced(self, int number):
        edges = []
        self.trace(number, 0, edges)
        rules, joins, positions, values = zip(*edges)
        return Trace(rules, joins, positions, np.array(values)[:, :self.chart.scorer.width])

    cdef int trace(self, int number, int position, list edges) except -1:
        """List the edges of a derivation whose words start at `position`; return their end."""
        values, positions = np.zeros(self.chart.scorer.width + 1, np.float32), []
        cdef float[::1] own = values
        cdef Edge* edge = self.add_values(number, &own[0])
        cdef int at, symbol
        for at in range(edge.target, edge.target + edge.length):
            symbol = self.chart.forest.symbols[at]
            if symbol >= 0:
                positions.append(position)
                position += 1
            else:
                position = self.trace(self.child(number, -1 - symbol), position, edges)
        edges.append((edge.owner, edge.join, positions, values))
        return position

    cdef Edge* add_values(self, int number, float* totals) except NULL nogil:
        """Add the values of a derivation's top edge, and return that edge."""
        cdef size_t hypothesis = self.derivations[number].hypothesis
        cdef Edge* edge = self.edge(hypothesis)
        self.chart.scorer.add_values(
            edge, self.chart.values.data() + hypothesis * self.chart.scorer.value_count, totals
        )
        return edge

    cdef int child(self, int number, int tail) except -2 nogil:
        cdef Derivation parent = self.derivations[number]
        return self.nth(self.chart.child(parent.hypothesis, tail), parent.ranks[tail])

    cdef Edge* edge(self, int hypothesis) noexcept nogil:
        return &self.chart.forest.edges[self.chart.hypotheses[hypothesis].edge]

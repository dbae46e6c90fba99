"""The k best distinct translations in a chart, found lazily (Huang and Chiang 2005, algorithm 3).

Each kept hypothesis, with those that were recombined with it, is a node. A node lists only the
best derivation of each of its yields, which it tells apart by a polynomial hash.
"""

cimport cython
from cython.operator cimport dereference
from libcpp.algorithm cimport lower_bound
from libcpp.deque cimport deque
from libcpp.queue cimport priority_queue
from libcpp.vector cimport vector

from treeway.corpus.kernels cimport array_of

import numpy as np

from treeway.corpus.arrays import Ragged
from treeway.search.derivations import Derivations, Trace

ctypedef unsigned long long Hash
cdef Hash BASE = 0x9E3779B97F4A7C15ULL

cdef struct Derivation:
    double score
    int hypothesis
    int ranks[MAX_TAILS]     # of its children, among the derivations of their nodes
    int children[MAX_TAILS]  # Once it is popped, it has these and the two below.
    Hash hash, power         # of its yield, and BASE to the yield's length
    int values               # its row of `totals`, or NONE until they are needed

cdef struct ChartNode:
    int last_popped
    vector[int] found
    vector[Hash] yields  # of those, sorted
    priority_queue[Ranked] queue


def best_derivations(ForestScorer scorer, size_t max_edges, int beam, int k, bint traced=False):
    """Prune the forest, fill its chart and list the best. Each return to the GIL holds up other
    threads, so all three passes share one absence from it.
    """
    cdef Chart chart = Chart(scorer)
    cdef _Lister lister = _Lister()
    lister.chart, lister.width = chart, scorer.width
    cdef int width = scorer.width, goal, number
    cdef vector[int] found
    cdef vector[long long] offsets = [0]
    cdef vector[float] totals
    cdef const float* own
    if scorer.needs_gil:
        chart.search(max_edges, beam)
    with nogil:
        if not scorer.needs_gil:
            chart.search(max_edges, beam)
        lister.node_of.assign(chart.hypotheses.size(), NULL)
        lister.derivations.reserve(chart.hypotheses.size())
        goal = chart.kept[chart.forest.goal][0]
        while <int> found.size() < k and lister.nth(goal, found.size()) != NONE:
            found.push_back(lister.nth(goal, found.size()))
            number = lister.add_up(found.back())
            own = lister.totals.data() + <size_t> number * width
            totals.insert(totals.end(), own, own + width)
            lister.read(found.back())
            offsets.push_back(lister.words.size())
        lister.nodes.clear()  # Slow enough to do without the GIL.
    traces = [lister.traced(number) for number in found] if traced else []
    words = Ragged(array_of(lister.words), array_of(offsets))
    scores = np.array([lister.derivations[number].score for number in found])
    values = array_of(totals).reshape(found.size(), width)
    return Derivations(words, array_of(lister.affiliations), scores, values, traces)


@cython.final
cdef class _Lister:
    cdef Chart chart
    cdef int width
    cdef vector[Derivation] derivations
    cdef deque[ChartNode] nodes      # Its entries never move.
    cdef vector[ChartNode*] node_of  # for each hypothesis, or NULL until it is needed
    cdef vector[float] totals   # rows of feature values
    cdef int rows
    cdef vector[int] words, affiliations

    cdef int nth(self, int hypothesis, size_t rank) except -2 nogil:
        """The node's derivation with this rank, or NONE."""
        if self.node_of[hypothesis] == NULL:
            self.start(hypothesis)
        cdef ChartNode* node = self.node_of[hypothesis]
        cdef int popped
        cdef Hash hash
        cdef vector[Hash].iterator place
        while node.found.size() <= rank:
            if node.last_popped != NONE:
                self.push_successors(node, self.derivations[node.last_popped])
                node.last_popped = NONE
            if node.queue.empty():
                return NONE
            popped = node.last_popped = -node.queue.top().second
            node.queue.pop()
            self.complete(popped)
            hash = self.derivations[popped].hash
            place = lower_bound(node.yields.begin(), node.yields.end(), hash)
            if place == node.yields.end() or dereference(place) != hash:
                node.yields.insert(place, hash)
                node.found.push_back(popped)
        return node.found[rank]

    cdef int start(self, int hypothesis) except -1 nogil:
        cdef Derivation first
        cdef int tail
        self.nodes.resize(self.nodes.size() + 1)
        cdef ChartNode* node = &self.nodes.back()
        self.node_of[hypothesis], node.last_popped, first.values = node, NONE, NONE
        for tail in range(MAX_TAILS):
            first.ranks[tail] = 0
        while hypothesis != NONE:
            first.score, first.hypothesis = self.chart.hypotheses[hypothesis].score, hypothesis
            self.push(node, first)
            hypothesis = self.chart.hypotheses[hypothesis].recombined

    cdef int push(self, ChartNode* node, Derivation derivation) except -1 nogil:
        node.queue.push(Ranked(derivation.score, -<int> self.derivations.size()))
        self.derivations.push_back(derivation)

    cdef int push_successors(self, ChartNode* node, Derivation popped) except -1 nogil:
        cdef Derivation successor
        cdef int tail, following
        for tail in reversed(range(self.edge(popped.hypothesis).arity)):
            following = self.nth(self.chart.child(popped.hypothesis, tail), popped.ranks[tail] + 1)
            if following != NONE:
                successor = popped
                successor.values = NONE
                successor.ranks[tail] += 1
                successor.score += self.derivations[following].score
                successor.score -= self.derivations[popped.children[tail]].score
                self.push(node, successor)
            if popped.ranks[tail]:
                break

    cdef int complete(self, int number) except -1 nogil:
        """Find its children, and the hash of its yield."""
        cdef Derivation popped = self.derivations[number]
        cdef Edge* edge = self.edge(popped.hypothesis)
        cdef Hash hash = 0, power = 1
        cdef int at, symbol, child
        for at in range(edge.arity):
            child = self.chart.child(popped.hypothesis, at)
            popped.children[at] = self.nth(child, popped.ranks[at])
        for at in range(edge.length):
            symbol = self.chart.forest.symbols[edge.target + at]
            if symbol >= 0:
                hash, power = hash * BASE + symbol + 1, power * BASE
            else:
                child = popped.children[-1 - symbol]
                hash = hash * self.derivations[child].power + self.derivations[child].hash
                power *= self.derivations[child].power
        popped.hash, popped.power = hash, power
        self.derivations[number] = popped

    cdef int add_up(self, int number) except -1 nogil:
        """The row of a derivation's feature values. Those of a list share most of their parts."""
        if self.derivations[number].values != NONE:
            return self.derivations[number].values
        cdef size_t row = self.rows, below, column, width = self.width
        cdef int tail
        self.derivations[number].values, self.rows = row, row + 1
        self.totals.resize((row + 1) * width)
        cdef Edge* edge = self.add_values(number, self.totals.data() + row * width)
        cdef float* totals
        for tail in range(edge.arity):
            below = self.add_up(self.child(number, tail))
            totals = self.totals.data()
            for column in range(width):
                totals[row * width + column] += totals[below * width + column]
        return row

    cdef int read(self, int number) except -1 nogil:
        """Append a derivation's words and their affiliations."""
        cdef Edge* edge = self.edge(self.derivations[number].hypothesis)
        cdef int at, symbol
        for at in range(edge.target, edge.target + edge.length):
            symbol = self.chart.forest.symbols[at]
            if symbol >= 0:
                self.words.push_back(symbol)
                self.affiliations.push_back(self.chart.forest.affiliations[at])
            else:
                self.read(self.child(number, -1 - symbol))

    cdef object traced(self, int number):
        edges = []
        self.trace(number, 0, edges)
        rules, joins, positions, values = zip(*edges)
        return Trace(rules, joins, positions, np.array(values)[:, :self.width])

    cdef int trace(self, int number, int position, list edges) except -1:
        """List the edges of a derivation whose words start at `position`; return their end."""
        values, positions = np.zeros(self.width + 1, np.float32), []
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

    cdef int child(self, int number, int tail) noexcept nogil:
        return self.derivations[number].children[tail]

    cdef Edge* edge(self, int hypothesis) noexcept nogil:
        return &self.chart.forest.edges[self.chart.hypotheses[hypothesis].edge]

"""The forest that every matcher adds to and the one search reads; see `forest.pxd`."""

from libcpp.algorithm cimport sort
from libcpp.pair cimport pair

import numpy as np

from treeway.corpus.vocabulary import Vocabulary


cdef class Forest:
    """Features read its `source`, its `rules` and its `joins`."""

    def __init__(self, source, rules, vocabulary):
        self.source, self.rules = source, rules
        self.vocabulary, self.copied = vocabulary, Vocabulary()
        cdef int whole = self.closed_item(0, len(source)), yield_of_tail = -1
        self.goal = self.new_item(self.cell(0, len(source), GOAL))
        self.add(self.goal, &whole, 1, &yield_of_tail, 1, NONE, NONE)

    @property
    def joins(self):
        """A row for each way in which two neighbouring spans are joined.

        The columns are start, middle, end, 1 if the spans change places, and the word whose
        dependents are being ordered.
        """
        rows = np.empty(self.join_rows.size(), np.int32)
        cdef int[::1] view = rows
        cdef size_t at
        for at in range(self.join_rows.size()):
            view[at] = self.join_rows[at]
        return rows.reshape(-1, 5)

    def word(self, int number):
        """The target word with this id. Ids past the vocabulary hold in this forest only."""
        known = len(self.vocabulary)
        return self.vocabulary[number] if number < known else self.copied[number - known]

    cpdef int word_id(self, str word) except -1:
        if word in self.vocabulary:
            return self.vocabulary.get(word)
        return len(self.vocabulary) + self.copied.add(word)

    cpdef int cell(self, int start, int end, Stage stage) except -1:
        cdef long long key = (<long long> start << 32 | end) * 4 + <int> stage
        if not self.cell_ids.count(key):
            self.cell_ids[key] = self.cells.size()
            self.cells.push_back(Cell(start, end, stage))
        return self.cell_ids[key]

    cpdef int new_item(self, int cell) except -1:
        self.cell_of.push_back(cell)
        return self.cell_of.size() - 1

    cpdef int closed_item(self, int start, int end) except -1:
        cdef int cell = self.cell(start, end, CLOSED)
        if not self.closed_items.count(cell):
            self.closed_items[cell] = self.new_item(cell)
        return self.closed_items[cell]

    cpdef int new_join(self, int start, int middle, int end, bint inverted, int head) except -1:
        cdef int value
        for value in (start, middle, end, inverted, head):
            self.join_rows.push_back(value)
        return self.join_rows.size() // 5 - 1

    cdef int add(
        self, int head, const int* tails, int arity, const int* target, int length,
        int rule, int join,
    ) except -1:
        cdef Edge edge
        cdef int at
        edge.head, edge.arity, edge.rule, edge.join = head, arity, rule, join
        edge.target, edge.length = self.symbols.size(), length
        for at in range(arity):
            edge.tails[at] = tails[at]
        for at in range(length):
            self.symbols.push_back(target[at])
        self.edges.push_back(edge)
        return 0

    def add_edge(
        self, int head, vector[int] tails, vector[int] target, int rule=NONE, int join=NONE
    ):
        """`add`, for matchers in Python."""
        if tails.size() > MAX_TAILS:
            raise ValueError(f"an edge has at most {MAX_TAILS} tails")
        self.add(head, tails.data(), tails.size(), target.data(), target.size(), rule, join)

    def list_edges(self):
        """Every edge, as the arguments of `add_edge`."""
        cdef Edge edge
        return [
            (
                edge.head,
                [tail for tail in edge.tails[:edge.arity]],
                [self.symbols[edge.target + at] for at in range(edge.length)],
                edge.rule,
                edge.join,
            )
            for edge in self.edges
        ]

    cdef vector[int] cells_bottom_up(self) except *:
        cdef vector[pair[int, int]] keyed
        cdef pair[int, int] entry
        cdef vector[int] order
        cdef Cell cell
        for cell in self.cells:
            keyed.push_back(pair[int, int](4 * (cell.end - cell.start) + cell.stage, keyed.size()))
        sort(keyed.begin(), keyed.end())
        for entry in keyed:
            order.push_back(entry.second)
        return order

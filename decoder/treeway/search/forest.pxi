"""The forest: a hypergraph of all the translations of one sentence that the rules allow.

An item is a source span with a label, and only the matcher that made it knows the label. Items
with the same span and stage form a cell and compete for one beam. An edge builds its head item
from its tail items, which lie in narrower cells, or in an earlier stage of the same span.
"""

cimport cython
from libcpp.algorithm cimport sort
from libcpp.pair cimport pair
from libcpp.unordered_map cimport unordered_map
from libcpp.vector cimport vector

from treeway.corpus.kernels cimport array_of

from treeway.corpus.vocabulary import Vocabulary

cdef enum:
    MAX_TAILS = 4
    NONE = -1

cpdef enum Stage:
    OPEN         # still tied to one kind of rule, such as a head with some of its dependents
    BLOCK        # made by one rule, one finished subtree or one inverted join
    CLOSED       # any translation of the span: here the kinds of rule meet
    ATTACHED     # waiting for a head
    GLUE_PREFIX  # blocks in order from the first word, which the translation starts with
    GOAL

cdef struct Cell:
    int start, end, stage

cdef struct Edge:
    int head
    int arity
    int tails[MAX_TAILS]
    int target, length  # a run of `symbols`: word ids, and -1 - k for the yield of tail k
    int rule            # the match in `rules` that this edge pays for, or NONE
    int owner           # the match that it is a part of, which another edge may pay for
    int join            # the row of `joins` that this edge pays for, or NONE


@cython.final
cdef class Forest:
    """All ways to translate one sentence. Features read its `source`, `rules` and `joins`."""

    cdef readonly object source, rules
    cdef readonly int goal
    cdef int size  # of the source
    cdef object vocabulary, copied
    cdef int known  # the size of the vocabulary
    cdef vector[Cell] cells
    cdef vector[int] cell_of  # for each item
    cdef vector[Edge] edges
    cdef vector[int] symbols
    cdef vector[int] affiliations  # for each of `symbols`, the source word that brings it, or NONE
    cdef vector[int] join_rows, join_is_free
    cdef Stage block_stage
    cdef unordered_map[long long, int] cell_ids
    cdef vector[int] sole_items  # for each cell, its item without a label, or NONE

    def __init__(self, source, rules, vocabulary, with_blocks=False):
        """Without blocks, nothing joins closed spans, so a span's block is its closed item."""
        self.source, self.rules = source, rules
        self.vocabulary, self.known, self.copied = vocabulary, len(vocabulary), Vocabulary()
        self.block_stage = BLOCK if with_blocks else CLOSED
        self.size = len(source)
        cdef size_t expected = 3 * len(rules)
        self.edges.reserve(expected)
        self.symbols.reserve(2 * expected)
        self.affiliations.reserve(2 * expected)
        cdef int size = self.size, yield_of_tail = -1
        cdef int whole = self.glue_prefix(size) if with_blocks else self.closed_item(0, size)
        self.goal = self.new_item(self.cell(0, size, GOAL))
        self.add(self.goal, &whole, 1, &yield_of_tail, NULL, 1, NONE, NONE)

    @property
    def joins(self):
        """A row for each way in which two neighbouring spans are joined.

        The columns are start, middle, end, and 1 if the spans change places.
        """
        return array_of(self.join_rows).reshape(-1, 4)

    @property
    def free_joins(self):
        """For each join, whether it takes any two spans, and not parts of a head's subtree."""
        return array_of(self.join_is_free) > 0

    def word(self, int number):
        """The target word with this id. Ids past the vocabulary hold in this forest only."""
        return self.vocabulary[number] if number < self.known else self.copied[number - self.known]

    cpdef int word_id(self, str word) except -1:
        cdef int number = self.vocabulary.get(word)
        return number if number >= 0 else self.known + self.copied.add(word)

    cpdef int cell(self, int start, int end, Stage stage) except -1 nogil:
        cdef long long key = (<long long> start << 32 | end) * 8 + <int> stage
        cdef int* cell = &self.cell_ids[key]  # 1 more than its id, so 0 if it is new
        if not cell[0]:
            self.cells.push_back(Cell(start, end, stage))
            self.sole_items.push_back(NONE)
            cell[0] = self.cells.size()
        return cell[0] - 1

    cpdef int new_item(self, int cell) except -1 nogil:
        self.cell_of.push_back(cell)
        return self.cell_of.size() - 1

    cpdef int closed_item(self, int start, int end) except -1 nogil:
        return self.sole_item(self.cell(start, end, CLOSED))

    cpdef int block_item(self, int start, int end) except -1 nogil:
        return self.sole_item(self.cell(start, end, self.block_stage))

    cdef int glue_prefix(self, int end) except -1 nogil:
        return self.sole_item(self.cell(0, end, GLUE_PREFIX))

    cdef int sole_item(self, int cell) except -1 nogil:
        if self.sole_items[cell] == NONE:
            self.sole_items[cell] = self.new_item(cell)
        return self.sole_items[cell]

    cdef int new_join(
        self, int start, int middle, int end, bint inverted, bint free
    ) except -1 nogil:
        cdef int value
        cdef int[4] row = [start, middle, end, inverted]
        for value in row:
            self.join_rows.push_back(value)
        self.join_is_free.push_back(free)
        return self.join_is_free.size() - 1

    cdef int add(
        self, int head, const int* tails, int arity, const int* target, const int* affiliations,
        int length, int rule, int join,
    ) except -1 nogil:
        cdef Edge edge
        cdef int at
        edge.head, edge.arity, edge.rule, edge.join = head, arity, rule, join
        edge.target, edge.length, edge.owner = self.symbols.size(), length, rule
        for at in range(arity):
            edge.tails[at] = tails[at]
        for at in range(length):
            self.symbols.push_back(target[at])
            self.affiliations.push_back(affiliations[at] if affiliations else NONE)
        self.edges.push_back(edge)
        return 0

    cdef int add_copy(self, int head, int position, int rule) except -1 with gil:
        cdef vector[int] words = [self.word_id(word) for word in self.source.copy_of(position)]
        cdef vector[int] affiliations = vector[int](words.size(), position)
        return self.add(head, NULL, 0, words.data(), affiliations.data(), words.size(), rule, NONE)

    def add_edge(
        self, int head, vector[int] tails, vector[int] target, int rule=NONE, int join=NONE
    ):
        """`add`, for matchers in Python."""
        if tails.size() > MAX_TAILS:
            raise ValueError(f"an edge has at most {MAX_TAILS} tails")
        self.add(head, tails.data(), tails.size(), target.data(), NULL, target.size(), rule, join)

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

    cdef int order_cells(self, vector[int]& order) except -1 nogil:
        """List them bottom up."""
        cdef vector[pair[int, int]] keyed
        cdef pair[int, int] entry
        cdef Cell cell
        for cell in self.cells:
            keyed.push_back(pair[int, int](8 * (cell.end - cell.start) + cell.stage, keyed.size()))
        sort(keyed.begin(), keyed.end())
        for entry in keyed:
            order.push_back(entry.second)
        return 0

"""Checks the rows of stored rules, so that the other kernels can trust them.

`path_code.pxd` and `span_code.pxd` give the layouts.
"""

cimport cython

from treeway.corpus.kernels cimport Row, Rows
from treeway.grammar.path_code cimport ANY_WORD, MAX_NODES, WILDCARD
from treeway.grammar.span_code cimport CLOSE, MAX_SITES, WORD_BITS, label_of, site_of

from treeway.grammar.rules import MAX_PHRASE_WORDS, MAX_TREE_SYMBOLS

cdef struct Side:
    int symbols  # nodes, or words and sites; 0 if the row is broken
    int sites    # a bit for each
    int linked   # 1 + the last source symbol that a word is linked to

cdef enum:
    MAX_DEPTH = 300  # more than extraction gives, and less than Python can recurse


@cython.final
cdef class Soundness:
    cdef bint paths, trees
    cdef int source_words, source_labels, target_words, target_labels, most_symbols

    def __init__(self, kind, symbols):
        self.paths, self.trees = kind == "path", kind == "tree"
        self.source_words, self.target_words = len(symbols.source), len(symbols.target)
        self.most_symbols = MAX_TREE_SYMBOLS if self.trees else MAX_PHRASE_WORDS
        if self.paths:
            self.source_labels = len(symbols.labels)
        elif self.trees:
            self.source_labels = len(symbols.source_nodes)
            self.target_labels = len(symbols.target_nodes)

    def holds(self, sources, const long long[::1] rule_offsets, targets):
        """For a whole table. The caller has checked that the offsets cut it into rows."""
        cdef Rows ones = Rows(sources), others = Rows(targets)
        cdef Py_ssize_t source, rule
        cdef Side side
        for source in range(ones.size):
            side = self.source(ones.row(source))
            for rule in range(rule_offsets[source], rule_offsets[source + 1]):
                if not self.translates(others.row(rule), ones.row(source), side):
                    return False
        return True

    cdef Side source(self, Row row) noexcept nogil:
        cdef Side side = Side(0, 0, 0)
        if not self.paths:
            side = _side(row, self.source_words, self.source_labels)
            if side.symbols > self.most_symbols or side.linked or (side.sites and not self.trees):
                side.symbols = 0
        elif _is_path(row, self.source_words, self.source_labels):
            side.symbols = row.size // 2
        return side

    cdef bint translates(self, Row target, Row source, Side side) noexcept nogil:
        """Whether the two rows are a rule. `side` is what `source` said of its row."""
        if not side.symbols:
            return False
        if self.paths:
            return _translates_path(target, source, self.target_words)
        cdef Side other = _side(target, self.target_words, self.target_labels)
        return other.symbols and other.sites == side.sites and other.linked <= side.symbols


cdef bint _is_path(Row path, int words, int labels) noexcept nogil:
    """Known symbols, in a tree with one top."""
    cdef int heads[MAX_NODES]
    cdef int size = path.size // 2, tops = 0, node, link, above, steps
    if path.size % 2 or path.size > 2 * MAX_NODES:
        return False
    for node in range(size):
        link = path.values[2 * node + 1]
        heads[node] = -1 if link < 0 else link % MAX_NODES
        tops += link < 0
        if not ANY_WORD - labels <= path.values[2 * node] < words:
            return False
        if link // MAX_NODES > labels or heads[node] >= size:
            return False
    for node in range(size):
        above, steps = node, 0
        while above >= 0 and steps < size:
            above, steps = heads[above], steps + 1
        if above >= 0:
            return False
    return tops == 1


cdef bint _translates_path(Row target, Row path, int words) noexcept nogil:
    """An entry for each node, with a rank of its own, known words, and the same wildcards."""
    cdef Py_ssize_t at = 0, end
    cdef int ranks = 0, node, header, length, word
    for node in range(path.size // 2):
        if at == target.size:
            return False
        header = target.values[at]
        length = (header >> 4 & 4095) - 1
        end = at + 1 + max(length, 0) + (header >> 16 & 4095)
        if end > target.size or (length == WILDCARD) != (path.values[2 * node] < 0):
            return False
        for word in target.values[at + 1:end]:
            if not 0 <= word < words:
                return False
        ranks, at = ranks | 1 << (header & 15), end
    return at == target.size and ranks == (1 << path.size // 2) - 1


cdef Side _side(Row row, int words, int labels) noexcept nogil:
    """A sound side has known words and labels, brackets that balance, and no site twice."""
    cdef Side side = Side(0, 0, 0), broken = side
    cdef int depth = 0, token, site
    cdef bint sound
    for token in row.values[:row.size]:
        site = site_of(token)
        if token >= 0:
            sound = token & (1 << WORD_BITS) - 1 < words
            side.symbols, side.linked = side.symbols + 1, max(side.linked, token >> WORD_BITS)
        elif site >= 0:
            sound = site < MAX_SITES and not side.sites >> site & 1 and label_of(token) < labels
            side.symbols, side.sites = side.symbols + 1, side.sites | 1 << site
        else:
            depth += -1 if token == CLOSE else 1
            sound = 0 <= depth <= MAX_DEPTH and (token == CLOSE or 0 <= label_of(token) < labels)
        if not sound:
            return broken
    return broken if depth else side

"""Checks every rule of a stored table in one pass, so that the other kernels can trust its rows.

The caller has checked that the offsets cut the arrays into rows, none of them empty.
"""

from treeway.grammar.path_code cimport ANY_WORD, MAX_NODES, WILDCARD
from treeway.grammar.span_code cimport CLOSE, MAX_SITES, WORD_BITS, label_of, site_of

from treeway.grammar.rules import MAX_PHRASE_WORDS, MAX_TREE_SYMBOLS

cdef enum:
    MAX_DEPTH = 300  # more than extraction gives, and less than Python can recurse

cdef struct Row:
    const int* values
    Py_ssize_t size

cdef struct Side:
    int symbols  # words and sites; 0 if the row is broken
    int sites  # a bit for each
    int linked  # 1 + the last source symbol that a word is linked to


cdef class _Rows:
    cdef const int[::1] values
    cdef const long long[::1] offsets

    def __init__(self, rows):
        self.values, self.offsets = rows.values, rows.offsets

    cdef Row row(self, Py_ssize_t number) except *:
        cdef Py_ssize_t start = self.offsets[number]
        return Row(&self.values[start], self.offsets[number + 1] - start)


def paths_are_sound(sources, const long long[::1] rule_offsets, targets, symbols):
    """`path_code.pxd` gives the layout."""
    cdef _Rows paths = _Rows(sources), translations = _Rows(targets)
    cdef int words = len(symbols.source), labels = len(symbols.labels)
    cdef int target_words = len(symbols.target)
    cdef int heads[MAX_NODES]
    cdef Py_ssize_t source, rule
    cdef Row path
    for source in range(rule_offsets.shape[0] - 1):
        path = paths.row(source)
        if not _is_path(path, words, labels, heads):
            return False
        for rule in range(rule_offsets[source], rule_offsets[source + 1]):
            if not _translates(translations.row(rule), path, target_words):
                return False
    return True


cdef bint _is_path(Row path, int words, int labels, int* heads) noexcept:
    """Known symbols, in a tree with one top."""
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


cdef bint _translates(Row target, Row path, int words) noexcept:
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


def spans_are_sound(sources, const long long[::1] rule_offsets, targets, symbols, bint trees):
    """Tree rules or else phrases; `span_code.pxd` gives the layout."""
    cdef _Rows fragments = _Rows(sources), translations = _Rows(targets)
    cdef int words = len(symbols.source), target_words = len(symbols.target)
    cdef int labels = len(symbols.source_nodes) if trees else 0
    cdef int target_labels = len(symbols.target_nodes) if trees else 0
    cdef int most = MAX_TREE_SYMBOLS if trees else MAX_PHRASE_WORDS
    cdef Py_ssize_t source, rule
    cdef Side one, other
    for source in range(rule_offsets.shape[0] - 1):
        one = _side(fragments.row(source), words, labels)
        if not 0 < one.symbols <= most or one.linked or (one.sites and not trees):
            return False
        for rule in range(rule_offsets[source], rule_offsets[source + 1]):
            other = _side(translations.row(rule), target_words, target_labels)
            if not other.symbols or other.sites != one.sites or other.linked > one.symbols:
                return False
    return True


cdef Side _side(Row row, int words, int labels) noexcept:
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

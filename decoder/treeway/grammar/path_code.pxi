"""Reads path rules from their rows of integers; `path_code.pxd` gives the layout."""

from treeway.corpus.kernels cimport Row, Rows
from treeway.grammar.path_code cimport MAX_NODES, WILDCARD, Node, Rule, header_code, link_code

import numpy as np

from treeway.corpus.arrays import Ragged
from treeway.errors import TreewayError


cdef int read_rule(Row source, Row target, Rule* rule) except -1 nogil:
    cdef Py_ssize_t at = 0
    cdef int position, link, header
    cdef Node* node
    rule.size = source.size // 2
    if not 0 < rule.size <= MAX_NODES:
        _refuse()
    for position in range(rule.size):
        if at == target.size:
            _refuse()
        node, header = &rule.nodes[position], target.values[at]
        node.symbol, link = source.values[2 * position], source.values[2 * position + 1]
        node.head = -1 if link < 0 else link % MAX_NODES
        node.relation = -1 if link < 0 else link // MAX_NODES - 1
        node.rank = header & 15
        node.length = (header >> 4 & 4095) - 1
        node.inserted_length = header >> 16 & 4095
        node.words = target.values + at + 1
        node.inserted = node.words + max(node.length, 0)
        at += 1 + max(node.length, 0) + node.inserted_length
        if at > target.size or node.head >= rule.size:
            _refuse()
    return 0


cdef int _refuse() except -1 with gil:
    raise TreewayError("the rule table is damaged: a rule's two sides do not agree")


cdef class RuleRows:
    """Rule `i` is row `i` of `sources` with row `i` of `targets`."""

    cdef Rows sources, targets

    def __init__(self, sources, targets):
        self.sources, self.targets = Rows(sources), Rows(targets)

    def __len__(self):
        return self.sources.size

    cdef int read(self, Py_ssize_t row, Rule* rule) except -1:
        if not 0 <= row < min(self.sources.size, self.targets.size):
            raise IndexError("there is no such rule")
        return read_rule(self.sources.row(row), self.targets.row(row), rule)

    def nodes(self, Py_ssize_t row):
        """For each node: symbol, head, relation, rank, translation or None, inserted words."""
        cdef Rule rule
        cdef Node node
        self.read(row, &rule)
        return [
            (
                node.symbol, node.head, node.relation, node.rank,
                None if node.length == WILDCARD else [word for word in node.words[:node.length]],
                [word for word in node.inserted[:node.inserted_length]],
            )
            for node in rule.nodes[:rule.size]
        ]

    def words(self):
        """The words of each rule's source side, and those of its target side."""
        source_words = np.empty(len(self.sources.ragged.values), np.int32)
        target_words = np.empty(len(self.targets.ragged.values), np.int32)
        offsets = np.zeros((2, len(self) + 1), np.int64)
        cdef int[::1] source = source_words, target = target_words
        cdef long long[:, ::1] ends = offsets
        cdef Py_ssize_t row, sources = 0, targets = 0
        cdef int word
        cdef Rule rule
        cdef Node node
        for row in range(len(self)):
            self.read(row, &rule)
            for node in rule.nodes[:rule.size]:
                if node.symbol >= 0:
                    source[sources] = node.symbol
                    sources += 1
                for word in node.words[:max(node.length, 0) + node.inserted_length]:
                    target[targets] = word
                    targets += 1
            ends[0, row + 1], ends[1, row + 1] = sources, targets
        return (
            Ragged(source_words[:sources], offsets[0]),
            Ragged(target_words[:targets], offsets[1]),
        )


def encode_nodes(nodes):
    """The source row and the target row of a rule that is given as `RuleRows.nodes` gives it."""
    source, target = [], []
    for symbol, head, relation, rank, translation, inserted in nodes:
        source += [symbol, link_code(relation, head)]
        length = WILDCARD if translation is None else len(translation)
        target += [header_code(rank, length, len(inserted)), *(translation or ()), *inserted]
    return source, target

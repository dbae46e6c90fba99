"""Reads path rules from their rows of integers; `path_code.pxd` gives the layout."""

import numpy as np

from treeway.corpus.arrays import Ragged
from treeway.errors import TreewayError


cdef class RuleRows:
    """Rule `i` is row `i` of `sources` with row `i` of `targets`."""

    def __init__(self, sources, targets):
        self.sources, self.source_offsets = sources.values, sources.offsets
        self.targets, self.target_offsets = targets.values, targets.offsets

    def __len__(self):
        return self.source_offsets.shape[0] - 1

    cdef int read(self, Py_ssize_t row, Rule* rule) except -1:
        cdef Py_ssize_t source = self.source_offsets[row]
        cdef Py_ssize_t at = self.target_offsets[row], end = self.target_offsets[row + 1]
        cdef int position, link, header
        cdef Node* node
        rule.size = (self.source_offsets[row + 1] - source) // 2
        if not (0 < rule.size <= MAX_NODES and end <= self.targets.shape[0]):
            raise TreewayError("the rule table is damaged: a rule has an impossible size")
        for position in range(rule.size):
            node = &rule.nodes[position]
            node.symbol = self.sources[source + 2 * position]
            link = self.sources[source + 2 * position + 1]
            node.head = -1 if link < 0 else link % MAX_NODES
            node.relation = -1 if link < 0 else link // MAX_NODES - 1
            header = self.targets[at]
            node.rank = header & 15
            node.length = (header >> 4 & 4095) - 1
            node.inserted_length = header >> 16 & 4095
            node.words = &self.targets[at] + 1
            node.inserted = node.words + max(node.length, 0)
            at += 1 + max(node.length, 0) + node.inserted_length
            if at > end or node.head >= rule.size:
                raise TreewayError("the rule table is damaged: a rule's two sides do not agree")
        return 0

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

    def shapes(self):
        """Four rows, with a column a rule: nodes, back-off level, deleted nodes, added words."""
        shapes = np.zeros((4, len(self)), np.int32)
        cdef int[:, ::1] out = shapes
        cdef Rule rule
        cdef Node node
        cdef Py_ssize_t row
        for row in range(out.shape[1]):
            self.read(row, &rule)
            out[0, row] = rule.size
            for node in rule.nodes[:rule.size]:
                out[1, row] += (node.symbol < 0) + (node.symbol == ANY_WORD)
                out[2, row] += node.length == 0
                out[3, row] += node.inserted_length
            if rule.size == 1:
                out[3, row] = 1 if rule.nodes[0].length == WILDCARD else rule.nodes[0].length
        return shapes

    def outputs(
        self, const int[::1] heads, const int[::1] first, const int[::1] last, const int[::1] top
    ):
        """The words that each rule adds where it matched, and the source word that brings each."""
        offsets = np.zeros(len(self) + 1, np.int64)
        found = np.empty((2, self.targets.shape[0]), np.int32)
        cdef long long[::1] ends = offsets
        cdef int[:, ::1] out = found
        cdef int tokens[MAX_NODES]
        cdef Py_ssize_t row, size = 0
        cdef int place, at
        cdef Rule rule
        cdef Node* node
        for row in range(len(self)):
            self.read(row, &rule)
            if path_tokens(&heads[0], first[row], last[row], top[row], tokens) != rule.size:
                raise TreewayError("the rule table is damaged: a rule has another's hash")
            for place in range(rule.size):
                node = &rule.nodes[place]
                for at in range(node.length if rule.size == 1 else node.inserted_length):
                    out[0, size] = node.words[at] if rule.size == 1 else node.inserted[at]
                    out[1, size] = tokens[place]
                    size += 1
            ends[row + 1] = size
        return Ragged(found[0, :size], offsets), found[1, :size]

    def words(self):
        """The words of each rule's source side, and those of its target side."""
        source_words = np.empty(self.sources.shape[0], np.int32)
        target_words = np.empty(self.targets.shape[0], np.int32)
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

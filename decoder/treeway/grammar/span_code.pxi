"""Reads and writes the rows of phrase and tree rules; `span_code.pxd` gives the layout."""

from treeway.grammar.span_code cimport CLOSE, WORD_BITS, label_of, node_code, site_of

import numpy as np

from treeway.corpus.arrays import Ragged, offsets_of
from treeway.grammar.rules import Site, Subtree

cdef int WORD_MASK = (1 << WORD_BITS) - 1


def without_links(rows):
    return Ragged(np.where(rows.values < 0, rows.values, rows.values & WORD_MASK), rows.offsets)


def lone_words(words):
    """Each word as a target side of its own, linked to the first source word."""
    return Ragged(words | 1 << WORD_BITS, np.arange(len(words) + 1))


def words_of(rows):
    is_word = rows.values >= 0
    return Ragged(rows.values[is_word] & WORD_MASK, offsets_of(is_word)[rows.offsets])


def shapes(rows):
    """Three rows, with a column for each of `rows`: its words, its sites, and its trees."""
    cdef const int[::1] tokens = rows.values
    cdef const long long[::1] offsets = rows.offsets
    counts = np.zeros((3, len(rows)), np.int32)
    cdef int[:, ::1] out = counts
    cdef Py_ssize_t row, at
    cdef int depth
    for row in range(out.shape[1]):
        depth = 0
        for at in range(offsets[row], offsets[row + 1]):
            out[2, row] += depth == 0
            if tokens[at] >= 0:
                out[0, row] += 1
            elif site_of(tokens[at]) >= 0:
                out[1, row] += 1
            else:
                depth += -1 if tokens[at] == CLOSE else 1
    return counts


def encode_trees(trees, links, word_id, label_id):
    """The row of one side. `links` is empty for the source side."""
    row, linked = [], {j: i for i, j in reversed(links)}
    symbol, waiting = 0, list(reversed(trees))
    while waiting:
        tree = waiting.pop()
        if tree is None:
            row.append(CLOSE)
        elif isinstance(tree, Subtree):
            row.append(node_code(label_id(tree.label), -1))
            waiting += [None, *reversed(tree.children)]
        elif isinstance(tree, Site):
            row.append(node_code(-1 if tree.label is None else label_id(tree.label), tree.number))
            symbol += 1
        else:
            row.append(word_id(tree) | (linked.get(symbol, -1) + 1) << WORD_BITS)
            symbol += 1
    return row


def decode_trees(row, words, labels):
    """The trees of a row, and its links."""
    cdef int token
    open_nodes, sources = [[]], []
    for token in row:
        if token >= 0:
            open_nodes[len(open_nodes) - 1].append(words[token & WORD_MASK])
            sources.append((token >> WORD_BITS) - 1)
        elif token == CLOSE:
            label, *children = open_nodes.pop()
            open_nodes[len(open_nodes) - 1].append(Subtree(label, tuple(children)))
        elif site_of(token) < 0:
            open_nodes.append([labels[label_of(token)]])
        else:
            label = None if label_of(token) < 0 else labels[label_of(token)]
            open_nodes[len(open_nodes) - 1].append(Site(site_of(token), label))
            sources.append(-1)
    return tuple(open_nodes[0]), tuple(sorted([(i, j) for j, i in enumerate(sources) if i >= 0]))

"""Turns the target sides of matched phrase and tree rules into edge templates and facts."""

from libcpp.vector cimport vector

from treeway.grammar.span_code cimport CLOSE, WORD_BITS, label_of, site_of

import numpy as np

from treeway.corpus.arrays import Ragged
from treeway.errors import TreewayError

cdef enum:
    MAX_SYMBOLS = 32
    UNPLACED = -1


def templates(rows, const int[:, ::1] spans, const int[:, :, ::1] sites, Py_ssize_t strict):
    """The fields of `SpanMatches` and `Matches`. From row `strict` on, sites take any label."""
    cdef const int[::1] tokens = rows.values
    cdef const long long[::1] offsets = rows.offsets
    cdef Py_ssize_t count = spans.shape[0], row, at, symbols = 0, words = 0
    cdef int[:, ::1] out = np.empty((4, tokens.shape[0]), np.int32)
    cdef long long[:, ::1] ends = np.zeros((2, count + 1), np.int64)
    cdef int[:, ::1] labels = np.full((count, 1 + sites.shape[1]), -1, np.int32)
    cdef int[:, ::1] facts = np.zeros((7, count), np.int32)
    cdef vector[int] swaps
    cdef int starts[MAX_SYMBOLS + 1]  # of each source symbol
    cdef int places[MAX_SYMBOLS]      # where the target first has it
    cdef int site_symbols[MAX_SYMBOLS]
    cdef int size, arity, token, symbol, site, depth, trees, placed, one, other
    for row in range(count):
        size, arity, token = 0, 0, spans[row, 0]
        while token < spans[row, 1] and size < MAX_SYMBOLS:
            starts[size], places[size] = token, UNPLACED
            if arity < sites.shape[1] and sites[row, arity, 0] == token < sites[row, arity, 1]:
                site_symbols[arity], token, arity = size, sites[row, arity, 1], arity + 1
            else:
                token += 1
            size += 1
        starts[size] = token

        depth = trees = placed = 0
        for at in range(offsets[row], offsets[row + 1]):
            token, site = tokens[at], site_of(tokens[at])
            trees += depth == 0
            if token < 0 and site < 0:
                depth += -1 if token == CLOSE else 1
                continue
            if token >= 0:
                symbol = (token >> WORD_BITS) - 1
                out[0, symbols] = out[2, words] = token & (1 << WORD_BITS) - 1
                out[1, symbols] = out[3, words] = starts[symbol] if 0 <= symbol < size else -1
                words += 1
            elif site < arity and not placed >> site & 1:
                symbol, placed = site_symbols[site], placed | 1 << site
                out[0, symbols], out[1, symbols] = -1 - site, -1
                labels[row, 1 + site] = label_of(token) if row < strict else -1
            else:
                raise TreewayError("the rule table is damaged: a rule's sites do not agree")
            if 0 <= symbol < size and places[symbol] == UNPLACED:
                places[symbol] = symbols - ends[0, row]
            symbols += 1
        ends[0, row + 1], ends[1, row + 1] = symbols, words
        if trees == 1 and tokens[offsets[row]] < CLOSE and site_of(tokens[offsets[row]]) < 0:
            labels[row, 0] = label_of(tokens[offsets[row]])

        facts[0, row], facts[1, row], facts[2, row] = spans[row, 0], spans[row, 1] - 1, -1
        facts[3, row], facts[4, row] = size, arity if row < strict else 2 * arity
        facts[6, row] = words - ends[1, row]
        for other in range(size):
            facts[5, row] += places[other] == UNPLACED
            for one in range(other):
                if places[one] > places[other] != UNPLACED:
                    for token in (row, starts[one], starts[one + 1]):
                        swaps.push_back(token)
                    swaps.push_back(starts[other])
                    swaps.push_back(starts[other + 1])

    swapped = <int[:swaps.size()]> swaps.data() if swaps.size() else []
    found, bounds = np.asarray(out), np.asarray(ends)
    return (
        Ragged(found[0, :symbols], bounds[0]),
        found[1, :symbols],
        np.asarray(labels),
        np.asarray(facts),
        Ragged(found[2, :words], bounds[1]),
        found[3, :words],
        np.array(swapped, np.int32).reshape(-1, 5),
    )

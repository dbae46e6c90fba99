"""Adds phrase and tree rules to the forest, and the free joins that put spans together.

A *block* is a span that one rule or one inverted join made. A straight join adds a block to the
right of any translation, so a run of straight joins has one bracketing only.
"""

from libcpp.unordered_map cimport unordered_map
from libcpp.vector cimport vector

from treeway.grammar.span_code cimport CLOSE, WORD_BITS, label_of, site_of
from treeway.search.forest cimport BLOCK, MAX_TAILS, NONE, OPEN, Cell, Forest

import numpy as np

from treeway.corpus.arrays import Ragged
from treeway.errors import TreewayError

cdef enum:
    MAX_SYMBOLS = 32
    UNPLACED = -1

cdef int[1] SAME = [-1]


def templates(rows, const int[:, ::1] spans, const int[:, :, ::1] sites, Py_ssize_t strict):
    """Reads `SpanMatches` off the target sides. From row `strict` on, sites take any label."""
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
        (Ragged(found[2, :words], bounds[1]), found[3, :words]),
        np.array(swapped, np.int32).reshape(-1, 5),
    )


def add_span_rules(Forest forest, found, int first_match):
    """Sites take the closed items of their spans, or those with the target label they ask for."""
    cdef const int[::1] first = found.matches.first, last = found.matches.last
    cdef const int[::1] targets = found.targets.values, affiliations = found.affiliations
    cdef const long long[::1] offsets = found.targets.offsets
    cdef const int[:, :, ::1] sites = found.sites
    cdef const int[:, ::1] labels = found.labels
    cdef unordered_map[long long, int] labelled
    cdef int tails[MAX_TAILS]
    cdef int match, arity, head
    for match in range(first.shape[0]):
        arity = 0
        while arity < sites.shape[1] and sites[match, arity, 1]:
            tails[arity] = _item(
                forest, labelled, sites[match, arity, 0], sites[match, arity, 1],
                labels[match, 1 + arity], True,
            )
            arity += 1
        head = _item(forest, labelled, first[match], last[match] + 1, labels[match, 0], False)
        forest.add(
            head, tails, arity, &targets[offsets[match]], &affiliations[offsets[match]],
            offsets[match + 1] - offsets[match], first_match + match, NONE,
        )


cdef int _item(
    Forest forest, unordered_map[long long, int]& labelled, int start, int end, int label,
    bint for_site,
) except -1:
    if label < 0:
        return forest.closed_item(start, end) if for_site else forest.block_item(start, end)
    cdef int cell = forest.cell(start, end, OPEN), item
    cdef long long key = <long long> cell << 32 | label
    if not labelled.count(key):
        item = labelled[key] = forest.new_item(cell)
        forest.add(forest.block_item(start, end), &item, 1, SAME, NULL, 1, NONE, NONE)
    return labelled[key]


def add_copies(Forest forest, positions):
    """The copies are the first matches."""
    for match, position in enumerate(positions):
        forest.add_copy(forest.block_item(position, position + 1), position, match)


def add_node_joins(Forest forest, trees, int max_span):
    """Join the two halves of each node that is too wide for `add_free_joins`."""
    cdef const int[::1] starts = trees.starts, ends = trees.ends
    cdef int node, start, middle, end
    cdef bint inverted
    for node in range(1, starts.shape[0], 2):
        start, middle, end = starts[node], (node + 1) // 2, ends[node]
        if end - start > max_span:
            for inverted in range(2):
                _join(
                    forest, forest.block_item(start, end), forest.closed_item(start, middle),
                    forest.closed_item(middle, end), start, middle, end, inverted,
                )


def add_free_joins(Forest forest, int max_span):
    """Join spans of up to `max_span` words either way round, and glue blocks to each prefix."""
    cdef int size = len(forest.source), start, middle, end, block
    for start in range(size):
        for end in range(start + 2, min(start + max_span, size) + 1):
            for middle in range(start + 1, end):
                _join(
                    forest, forest.block_item(start, end), forest.closed_item(start, middle),
                    forest.closed_item(middle, end), start, middle, end, True,
                )
    cdef vector[Cell] cells = forest.cells
    cdef Cell cell
    for cell in cells:
        if cell.stage != BLOCK:
            continue
        middle, end, block = cell.start, cell.end, forest.block_item(cell.start, cell.end)
        forest.add(forest.closed_item(middle, end), &block, 1, SAME, NULL, 1, NONE, NONE)
        for start in range(max(end - max_span, 0), middle):
            _join(
                forest, forest.closed_item(start, end), forest.closed_item(start, middle), block,
                start, middle, end, False,
            )
        if middle:
            _join(
                forest, forest.glue_prefix(end), forest.glue_prefix(middle), block,
                0, middle, end, False,
            )
        else:
            forest.add(forest.glue_prefix(end), &block, 1, SAME, NULL, 1, NONE, NONE)


cdef void _join(
    Forest forest, int head, int left, int right, int start, int middle, int end, bint inverted
) except *:
    cdef int[2] tails = [left, right]
    cdef int[2] target = [-1 - inverted, -2 + inverted]
    cdef int join = forest.new_join(start, middle, end, inverted, True)
    forest.add(head, tails, 2, target, NULL, 2, NONE, join)

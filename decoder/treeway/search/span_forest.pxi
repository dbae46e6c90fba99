"""Adds phrase and tree rules to the forest, and the free joins that put spans together.

A *block* is a span that one rule or one inverted join made. A straight join adds a block to the
right of any translation, so a run of straight joins has one bracketing only.
"""

from libcpp.unordered_map cimport unordered_map
from libcpp.vector cimport vector

cdef int[1] SAME = [-1]


def add_span_rules(Forest forest, Matcher matcher):
    """Sites take the closed items of their spans, or those with the target label they ask for."""
    cdef unordered_map[long long, int] labelled
    cdef int tails[MAX_TAILS]
    cdef int number, tail, head, first, last
    cdef Template rule
    cdef Site site
    with nogil:
        for number in range(<int> matcher.matches.size()):
            if matcher.matches[number].kind == COPY:
                first = matcher.matches[number].first
                forest.add_copy(forest.block_item(first, first + 1), first, number)
        for rule in matcher.templates:
            for tail in range(rule.arity):
                site = rule.sites[tail]
                tails[tail] = _item(forest, labelled, site.start, site.end, site.label, True)
            first, last = matcher.matches[rule.match].first, matcher.matches[rule.match].last
            head = _item(forest, labelled, first, last + 1, rule.label, False)
            forest.add(
                head, tails, rule.arity, matcher.symbols.data() + rule.start,
                matcher.symbol_affiliations.data() + rule.start, rule.length, rule.match, NONE,
            )


cdef int _item(
    Forest forest, unordered_map[long long, int]& labelled, int start, int end, int label,
    bint for_site,
) except -1 nogil:
    if label < 0:
        return forest.closed_item(start, end) if for_site else forest.block_item(start, end)
    cdef int cell = forest.cell(start, end, OPEN), item
    cdef long long key = <long long> cell << 32 | label
    if not labelled.count(key):
        item = labelled[key] = forest.new_item(cell)
        forest.add(forest.block_item(start, end), &item, 1, SAME, NULL, 1, NONE, NONE)
    return labelled[key]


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
    with nogil:
        _add_inverted_joins(forest, max_span)
        _add_straight_joins(forest, max_span)


cdef int _add_inverted_joins(Forest forest, int max_span) except -1 nogil:
    cdef int size = forest.size, start, middle, end
    for start in range(size):
        for end in range(start + 2, min(start + max_span, size) + 1):
            for middle in range(start + 1, end):
                _join(
                    forest, forest.block_item(start, end), forest.closed_item(start, middle),
                    forest.closed_item(middle, end), start, middle, end, True,
                )


cdef int _add_straight_joins(Forest forest, int max_span) except -1 nogil:
    cdef int start, middle, end, block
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


cdef int _join(
    Forest forest, int head, int left, int right, int start, int middle, int end, bint inverted
) except -1 nogil:
    cdef int[2] tails = [left, right]
    cdef int[2] target = [-1 - inverted, -2 + inverted]
    cdef int join = forest.new_join(start, middle, end, inverted, True)
    forest.add(head, tails, 2, target, NULL, 2, NONE, join)

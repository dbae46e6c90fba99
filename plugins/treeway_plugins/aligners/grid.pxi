"""Loops over the matrices of a grid, which stand end to end in one array."""


def transpose(
    const float[::1] cells,
    const long long[::1] heights,
    const long long[::1] widths,
    float[::1] out,
):
    cdef Py_ssize_t pair, row, column, height, width
    cdef Py_ssize_t start = 0
    for pair in range(heights.shape[0]):
        height = heights[pair]
        width = widths[pair]
        for row in range(height):
            for column in range(width):
                out[start + column * height + row] = cells[start + row * width + column]
        start += height * width


def find_entries(
    const int[:, ::1] words,
    const long long[::1] starts,
    const long long[:, ::1] tokens,
    const int[::1] target,
    int[::1] entry_of,
    int[::1] entries,
):
    """Find the entry of each cell of a grid, one source word at a time.

    A hash table would be read at random, which is several times slower.

    Invariant: the entries of the source word at hand are `first` up to `end`, and `entry_of[f]` is
    one of them if that word has an entry for `f`. Any other value is left from an earlier word,
    and lower.

    `tokens` has a row for each source token, in the order of their words' ids. It holds that id,
    the token's first cell, the step to its next cell, and the first and the end of its pair's
    tokens in `target`. `entry_of` starts as -1 for each target word.
    """
    cdef Py_ssize_t token, j, cell, step
    cdef int entry
    cdef long long word = -1
    cdef int first = 0
    cdef int end = 0
    cdef int absent = words.shape[0]
    for token in range(tokens.shape[0]):
        if tokens[token, 0] != word:
            word = tokens[token, 0]
            first = starts[min(word, starts.shape[0] - 1)]
            end = starts[min(word + 1, starts.shape[0] - 1)]
            for entry in range(first, end):
                entry_of[words[entry, 1]] = entry
        cell = tokens[token, 1]
        step = tokens[token, 2]
        for j in range(tokens[token, 3], tokens[token, 4]):
            entry = entry_of[target[j]]
            # Arithmetic instead of a branch, which the processor could not predict.
            entries[cell] = entry + (entry < first) * (absent - entry)
            cell += step

# mypy: disable-error-code=valid-type
"""Finds the entry of each cell of a grid, one source word at a time.

A hash table would be read at random, which is several times slower.

Invariant: the entries of the source word at hand are `first` up to `end`, and `entry_of[f]` is one
of them if that word has an entry for `f`. Any other value is left from an earlier word, and lower.
"""

import cython


def find(
    words: cython.const[cython.int][:, ::1],
    starts: cython.const[cython.longlong][::1],
    tokens: cython.const[cython.longlong][:, ::1],
    target: cython.const[cython.int][::1],
    entry_of: cython.int[::1],
    entries: cython.int[::1],
) -> None:
    """`tokens` has a row for each source token, in the order of their words' ids.

    It holds that id, the token's first cell, the step to its next cell, and the first and the end
    of its pair's tokens in `target`. `entry_of` starts as -1 for each target word.
    """
    token: cython.Py_ssize_t
    j: cython.Py_ssize_t
    entry: cython.int
    word: cython.longlong = -1
    first: cython.int = 0
    end: cython.int = 0
    absent: cython.int = words.shape[0]
    for token in range(tokens.shape[0]):
        if tokens[token, 0] != word:
            word = tokens[token, 0]
            first = starts[min(word, starts.shape[0] - 1)]
            end = starts[min(word + 1, starts.shape[0] - 1)]
            for entry in range(first, end):
                entry_of[words[entry, 1]] = entry
        cell: cython.Py_ssize_t = tokens[token, 1]
        step: cython.Py_ssize_t = tokens[token, 2]
        for j in range(tokens[token, 3], tokens[token, 4]):
            entry = entry_of[target[j]]
            # Arithmetic instead of a branch, which the processor could not predict.
            entries[cell] = entry + (entry < first) * (absent - entry)
            cell += step

# mypy: disable-error-code=valid-type
"""A hash table of word pairs, with linear probing.

Invariant: the number of slots is a power of two, and a slot holds an index into `words` or, if it
is free, the length of `words`. No free slot lies between a pair's home and its slot.
"""

import cython
import numpy as np


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def home(source: cython.uint, target: cython.uint) -> cython.ulonglong:
    odd: cython.ulonglong = 0x9E3779B97F4A7C15
    mixed: cython.ulonglong = (source * odd + target) * odd
    return mixed >> 32


def fill(words: cython.const[cython.int][:, ::1], slots: cython.int[::1]) -> None:
    entry: cython.int
    mask: cython.size_t = slots.shape[0] - 1
    for entry in range(words.shape[0]):
        slot: cython.size_t = home(words[entry, 0], words[entry, 1]) & mask
        while slots[slot] != words.shape[0]:
            slot = (slot + 1) & mask
        slots[slot] = entry


def find(
    words: cython.const[cython.int][:, ::1],
    slots: cython.const[cython.int][::1],
    source: cython.const[cython.int][::1],
    source_offsets: cython.const[cython.longlong][::1],
    target: cython.const[cython.int][::1],
    target_offsets: cython.const[cython.longlong][::1],
    entries: cython.int[::1],
) -> None:
    """Give each cell of a grid its entry, or the length of `words` if it has none.

    Most cells need one probe. Those of a pair take it together, in two loops without a branch, so
    that the processor waits for many reads at once.
    """
    pair: cython.Py_ssize_t
    i: cython.Py_ssize_t
    j: cython.Py_ssize_t
    k: cython.Py_ssize_t
    first: cython.Py_ssize_t = 0
    free: cython.int = words.shape[0]
    mask: cython.size_t = slots.shape[0] - 1
    most_cells = (np.diff(source_offsets) * np.diff(target_offsets)).max(initial=0)
    e: cython.int[::1] = np.empty(most_cells, np.int32)
    f: cython.int[::1] = np.empty(most_cells, np.int32)
    differs: cython.int[::1] = np.zeros(most_cells, np.int32)
    for pair in range(source_offsets.shape[0] - 1):
        count: cython.Py_ssize_t = 0
        for j in range(target_offsets[pair], target_offsets[pair + 1]):
            for i in range(source_offsets[pair], source_offsets[pair + 1]):
                e[count], f[count] = source[i], target[j]
                count += 1
        for k in range(count):
            entries[first + k] = slots[home(e[k], f[k]) & mask]
        for k in range(count if free else 0):
            entry: cython.int = min(entries[first + k], free - 1)
            differs[k] = (words[entry, 0] ^ e[k]) | (words[entry, 1] ^ f[k])
        for k in range(count):
            probe: cython.size_t = 0
            while differs[k] and entries[first + k] != free:
                probe += 1
                if probe > mask:
                    raise ValueError("the table of word pairs has no free slot")
                entries[first + k] = slots[(home(e[k], f[k]) + probe) & mask]
                entry = min(entries[first + k], free - 1)
                differs[k] = (words[entry, 0] ^ e[k]) | (words[entry, 1] ^ f[k])
        first += count

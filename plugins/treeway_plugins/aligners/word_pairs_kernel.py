# mypy: disable-error-code=valid-type
"""A hash table of word pairs, with linear probing.

Invariant: the number of slots is a power of two, and a slot holds an index into `words` or, if it
is free, the length of `words`. No free slot lies between a pair's home and its slot.
"""

import cython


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
    """Give each cell of a grid its entry, or the length of `words` if it has none."""
    pair: cython.Py_ssize_t
    i: cython.Py_ssize_t
    j: cython.Py_ssize_t
    probe: cython.size_t
    cell: cython.Py_ssize_t = 0
    free: cython.int = words.shape[0]
    mask: cython.size_t = slots.shape[0] - 1
    for pair in range(source_offsets.shape[0] - 1):
        # A loop that only reads each cell's first slot lets the processor overlap the reads.
        first: cython.Py_ssize_t = cell
        for j in range(target_offsets[pair], target_offsets[pair + 1]):
            for i in range(source_offsets[pair], source_offsets[pair + 1]):
                entries[cell] = slots[home(source[i], target[j]) & mask]
                cell += 1
        cell = first
        for j in range(target_offsets[pair], target_offsets[pair + 1]):
            for i in range(source_offsets[pair], source_offsets[pair + 1]):
                entry: cython.int = entries[cell]
                probe = 0
                while entry != free and (
                    words[entry, 0] != source[i] or words[entry, 1] != target[j]
                ):
                    probe += 1
                    if probe > mask:
                        raise ValueError("the table of word pairs has no free slot")
                    entry = slots[(home(source[i], target[j]) + probe) & mask]
                entries[cell] = entry
                cell += 1

"""Clipped n-gram matches against one reference, or against the expected counts of several.

The references' n-grams make a trie, whose arcs are the slots of one open-addressed table. A node
is the number of the slot that leads to it.
"""

cimport cython
from libcpp.vector cimport vector

ctypedef unsigned long long Key

cdef Key EMPTY = <Key>-1
cdef Key SPREAD = 0x9E3779B97F4A7C15


cdef struct Slot:
    Key key  # the parent's node and the last symbol
    float count
    float left  # of the count, for `row` to match
    int row


cdef inline Key _ngram_key(Py_ssize_t parent, int symbol) noexcept nogil:
    return <Key>parent << 32 | <unsigned int>symbol


cdef inline Py_ssize_t _find_slot(Slot *slots, int bits, Key key) noexcept nogil:
    """The slot that has the key, or else the empty one where it belongs."""
    cdef Py_ssize_t at = key * SPREAD >> (64 - bits)
    while slots[at].key != key and slots[at].key != EMPTY:
        at = (at + 1) & ((<Py_ssize_t>1 << bits) - 1)
    return at


@cython.boundscheck(False)
cdef bint _fill_slots(
    vector[Slot] &slots,
    int bits,
    const int[::1] symbols,
    const long long[::1] offsets,
    const double[::1] shares,
    Py_ssize_t orders,
) noexcept nogil:
    """False if the n-grams would fill more than half of the table."""
    cdef Py_ssize_t row, start, at, node
    cdef Py_ssize_t root = <Py_ssize_t>1 << bits
    cdef Py_ssize_t room = root // 2
    cdef Key key
    cdef Slot empty = Slot(EMPTY, 0, 0, -1)
    slots.assign(root, empty)
    for row in range(shares.shape[0]):
        for start in range(offsets[row], offsets[row + 1]):
            node = root
            for at in range(start, min(start + orders, offsets[row + 1])):
                key = _ngram_key(node, symbols[at])
                node = _find_slot(slots.data(), bits, key)
                room -= slots[node].key == EMPTY
                if room < 0:
                    return False
                slots[node].key = key
                slots[node].count += shares[row]
    return True


@cython.boundscheck(False)
def count_matches(
    const int[::1] symbols,
    const long long[::1] offsets,
    const int[::1] reference_symbols,
    const long long[::1] reference_offsets,
    const double[::1] shares,
    float[:, :] out,
):
    """Fill a zeroed row of `out` for each translation, with a column for each order from 1."""
    cdef Py_ssize_t row, start, at, node
    cdef Py_ssize_t orders = out.shape[1]
    cdef int bits = 10
    cdef float matched
    cdef vector[Slot] slots
    cdef Slot *slot
    with nogil:
        while not _fill_slots(slots, bits, reference_symbols, reference_offsets, shares, orders):
            bits += 2
        for row in range(out.shape[0]):
            for start in range(offsets[row], offsets[row + 1]):
                node = slots.size()
                for at in range(start, min(start + orders, offsets[row + 1])):
                    node = _find_slot(slots.data(), bits, _ngram_key(node, symbols[at]))
                    slot = &slots[node]
                    if slot.key == EMPTY:
                        break
                    if slot.row != row:
                        slot.row, slot.left = row, slot.count
                    matched = min(slot.left, <float>1)
                    slot.left -= matched
                    out[row, at - start] += matched

# Bags of embeddings, and the other loops that the network's kernels share.

from libc.stdint cimport int16_t, uint32_t, uint64_t
from libc.string cimport memcpy
from libcpp.vector cimport vector

cdef struct Table:  # of embeddings, in single or in half precision
    const unsigned char* values
    Py_ssize_t rows, width
    bint is_half


cdef inline Table table_of(array) except *:
    """It is good for as long as the array lives."""
    cdef const unsigned char[:, ::1] values = array.view("u1")
    return Table(&values[0, 0], array.shape[0], array.shape[1], array.itemsize == 2)


cdef inline int add_bag(float* into, Table* table, const int* bag, int members) except -1 nogil:
    """Row 0 adds nothing."""
    cdef Py_ssize_t width = table.width, row, at
    for row in bag[:members]:
        if not 0 <= row < table.rows:
            raise IndexError("an embedding is missing")
        if row and table.is_half:
            for at in range(width):
                into[at] += widened((<const int16_t*> table.values)[row * width + at])
        elif row:
            for at in range(width):
                into[at] += (<const float*> table.values)[row * width + at]
    return 0


cdef inline float widened(int16_t half) noexcept nogil:
    """Move a half's sign, exponent and fraction into place, and mend the exponent's bias."""
    cdef uint32_t bits = <uint32_t> half << 13 & 0x8FFFFFFFU
    cdef float value = 0
    memcpy(&value, &bits, 4)
    return value * <float> 5.192296858534828e33  # 2 ** (127 - 15)


cdef inline float dot(const float* these, const float* those, Py_ssize_t width) noexcept nogil:
    """Eight sums side by side, which compilers make vector instructions. `width` is 8n."""
    cdef float sums[8]
    cdef Py_ssize_t at, lane
    sums[:] = [0, 0, 0, 0, 0, 0, 0, 0]
    for at in range(0, width, 8):
        for lane in range(8):
            sums[lane] += these[at + lane] * those[at + lane]
    return sums[0] + sums[1] + sums[2] + sums[3] + sums[4] + sums[5] + sums[6] + sums[7]


cdef inline int sort_into_kinds(
    const int* rows, int size, int width, vector[int]& firsts, vector[int]& kinds
) except -1 nogil:
    """Find the first of each kind of row, by a 64-bit hash, and each row's kind."""
    cdef vector[uint64_t] keys
    cdef vector[int] buckets = vector[int](2 * size + 1, -1)
    cdef uint64_t key
    cdef size_t bucket
    cdef int row, value
    firsts.clear()
    kinds.resize(size)
    for row in range(size):
        key = 0
        for value in (rows + <size_t> row * width)[:width]:
            key = (key + <uint64_t> value) * 0x9E3779B97F4A7C15ULL
        bucket = (key >> 32) * buckets.size() >> 32
        while buckets[bucket] >= 0 and keys[buckets[bucket]] != key:
            bucket = bucket - 1 if bucket else buckets.size() - 1
        if buckets[bucket] < 0:
            buckets[bucket] = firsts.size()
            keys.push_back(key)
            firsts.push_back(row)
        kinds[row] = buckets[bucket]
    return 0

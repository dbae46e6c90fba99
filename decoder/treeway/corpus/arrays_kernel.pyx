"""Loops over the rows of a ragged array."""


def gather(
    const int[::1] values, const long long[::1] starts, const long long[::1] offsets, int[::1] out
):
    """Fill row `i` of (`out`, `offsets`) with the values from `starts[i]` on."""
    cdef Py_ssize_t row, at
    for row in range(starts.shape[0]):
        for at in range(offsets[row + 1] - offsets[row]):
            out[offsets[row] + at] = values[starts[row] + at]


def hash_rows(const int[::1] values, const long long[::1] offsets, unsigned long long[::1] out):
    cdef Py_ssize_t row, at
    cdef unsigned long long mixed
    cdef unsigned long long odd = 0x9E3779B97F4A7C15
    for row in range(out.shape[0]):
        mixed = odd
        for at in range(offsets[row], offsets[row + 1]):
            mixed = (mixed ^ <unsigned int>values[at]) * odd
            mixed ^= mixed >> 32
        out[row] = mixed * odd

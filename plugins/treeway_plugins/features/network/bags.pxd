cdef inline float dot(const float* these, const float* those, Py_ssize_t width) noexcept nogil:
    """Eight sums side by side, which compilers make vector instructions. `width` is 8n."""
    cdef float sums[8]
    cdef Py_ssize_t at, lane
    sums[:] = [0, 0, 0, 0, 0, 0, 0, 0]
    for at in range(0, width, 8):
        for lane in range(8):
            sums[lane] += these[at + lane] * those[at + lane]
    return sums[0] + sums[1] + sums[2] + sums[3] + sums[4] + sums[5] + sums[6] + sums[7]

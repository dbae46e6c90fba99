"""Lists the pairs of spans that are consistent with word links (Koehn, Och and Marcu 2003).

The links of a source span all land in one narrowest target span. The two are consistent exactly
if that span has no more links than the source span has.
"""

from libcpp.vector cimport vector

import numpy as np


def consistent_pairs(
    const long long[::1] source_offsets, const long long[::1] target_offsets,
    sources, targets, int max_width, int max_unlinked,
):
    """`sources` and `targets` are the tokens at the ends of each link."""
    size, target_size = np.max(source_offsets), np.max(target_offsets)
    lowest, highest = np.full(size, target_size), np.zeros(size, np.int64)
    np.minimum.at(lowest, sources, targets)
    np.maximum.at(highest, sources, targets + 1)
    cdef const long long[::1] low = lowest, high = highest
    cdef const long long[::1] before = np.cumsum(np.bincount(sources + 1, minlength=size + 1))
    cdef const long long[::1] target_before = np.cumsum(
        np.bincount(targets + 1, minlength=target_size + 1)
    )
    cdef vector[int] found
    cdef Py_ssize_t pair
    cdef int start, end, first, last, left, right, stop, links
    for pair in range(source_offsets.shape[0] - 1):
        for start in range(source_offsets[pair], source_offsets[pair + 1]):
            first, last = target_offsets[pair + 1], 0
            for end in range(start + 1, min(start + max_width, source_offsets[pair + 1]) + 1):
                first, last = min(first, low[end - 1]), max(last, high[end - 1])
                links = before[end] - before[start]
                if not links or target_before[last] - target_before[first] != links:
                    continue
                stop = min(last + max_unlinked, target_offsets[pair + 1])
                for left in range(max(first - max_unlinked, target_offsets[pair]), first + 1):
                    if target_before[left] != target_before[first]:
                        continue
                    for right in range(last, stop + 1):
                        if target_before[right] != target_before[last]:
                            break
                        found.push_back(start)
                        found.push_back(end)
                        found.push_back(left)
                        found.push_back(right)
    rows = <int[:found.size()]> found.data() if found.size() else []
    return np.array(rows, np.int32).reshape(-1, 4)

"""Sums the leaves that each row of features reaches in a forest of decision trees.

A leaf has a negative feature and its value in `values`; a branch has its threshold there. The
caller has checked that every child comes after its parent, so each walk ends.
"""


def add_leaves(
    const float[:, ::1] rows,
    const int[::1] roots,
    const int[::1] features,
    const int[:, ::1] children,
    const double[::1] values,
    double[::1] sums,
):
    cdef Py_ssize_t tree, row
    cdef int node, side
    for tree in range(roots.shape[0]):
        for row in range(rows.shape[0]):
            node = roots[tree]
            while features[node] >= 0:
                side = rows[row, features[node]] > values[node]
                node = children[node, side]
            sums[row] += values[node]

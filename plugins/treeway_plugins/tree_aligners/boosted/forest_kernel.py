# mypy: disable-error-code=valid-type
"""Sums the leaves that each row of features reaches in a forest of decision trees.

A leaf has a negative feature and its value in `values`; a branch has its threshold there. The
caller has checked that every child comes after its parent, so each walk ends.
"""

import cython


def add_leaves(
    rows: cython.const[cython.float][:, ::1],
    roots: cython.const[cython.int][::1],
    features: cython.const[cython.int][::1],
    children: cython.const[cython.int][:, ::1],
    values: cython.const[cython.double][::1],
    sums: cython.double[::1],
) -> None:
    tree: cython.Py_ssize_t
    row: cython.Py_ssize_t
    for tree in range(roots.shape[0]):
        for row in range(rows.shape[0]):
            node: cython.int = roots[tree]
            while features[node] >= 0:
                side: cython.int = rows[row, features[node]] > values[node]
                node = children[node, side]
            sums[row] += values[node]

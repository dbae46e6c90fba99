# cython: boundscheck=False, initializedcheck=False
# distutils: extra_compile_args = -ftree-vectorize
"""Bags of embeddings, for arrays. Other kernels use the same loops through `bags.pxd`."""

import numpy as np


def embed(embeddings, const int[:, :, ::1] bags):
    """A row for each context: the sums of its bags, side by side."""
    cdef Table table = table_of(embeddings)
    cdef Py_ssize_t context, slot
    sums = np.zeros((bags.shape[0], bags.shape[1] * table.width), np.float32)
    cdef float[:, ::1] out = sums
    cdef int members = bags.shape[2]
    with nogil:
        for context in range(bags.shape[0]):
            for slot in range(bags.shape[1]):
                add_bag(&out[context, slot * table.width], &table, &bags[context, slot, 0], members)
    return sums


def distinct(const int[:, ::1] rows):
    """The first of each kind of row, and each row's kind."""
    cdef vector[int] firsts, kinds
    sort_into_kinds(&rows[0, 0], rows.shape[0], rows.shape[1], firsts, kinds)
    return _array(firsts), _array(kinds)


cdef _array(vector[int]& values):
    return np.frombuffer((<char*> values.data())[:values.size() * sizeof(int)], np.int32)

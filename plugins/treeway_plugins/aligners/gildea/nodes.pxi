"""Copies phrase trees, splitting each node that has too many children.

Invariant: a node is written after its children, and has at most `widest` of them. The head child
of a wide node is grouped with its neighbours under a new node, which is then the head child.
"""

cimport cython


@cython.final
@cython.boundscheck(True)
@cython.initializedcheck(True)
cdef class Writer:
    """Fills the rows of `children` and `spans`, and `origins` with the node that each copies."""

    cdef int[:, ::1] children, spans
    cdef long long[::1] origins
    cdef int widest
    cdef Py_ssize_t first, end

    def __init__(self, int[:, ::1] children, int[:, ::1] spans, long long[::1] origins):
        self.children, self.spans, self.origins = children, spans, origins
        self.widest, self.first, self.end = children.shape[1] - 1, 0, 0

    def copy(self, list parents, const int[::1] heads, Py_ssize_t origin):
        """Write the tree whose first node is `origin`. Returns the number of rows now filled."""
        cdef int node, written
        cdef list below = [[] for _ in parents]
        self.first = self.end
        for node in range(len(parents)):
            if node < heads.shape[0]:
                written = self.write([], origin + node)
                self.spans[self.end - 1, 0], self.spans[self.end - 1, 1] = node, node + 1
            else:
                children = [child for _, child in sorted(below[node])]
                while len(children) > self.widest:
                    self.split(children, heads, origin + node)
                written = self.write(children, origin + node)
            if parents[node] >= 0:
                below[parents[node]].append((self.start_of(written), written))
        return int(self.end)

    cdef void split(self, list children, const int[::1] heads, Py_ssize_t origin):
        """Group the head child with those after it and, if they are too few, those before."""
        cdef int start = self.start_of(children[0])
        cdef int end = self.end_of(children[len(children) - 1])
        cdef int word = start
        cdef int head = 0
        while word < end - 1 and start <= heads[word] < end:
            word += 1
        while self.end_of(children[head]) <= word:
            head += 1
        cdef int size = min(self.widest, len(children) - self.widest + 1)
        head = min(head, len(children) - size)
        children[head : head + size] = [self.write(children[head : head + size], origin)]

    cdef int write(self, list children, Py_ssize_t origin):
        """Add a node, and return its number within its tree."""
        cdef int slot
        cdef Py_ssize_t row = self.end
        self.end += 1
        self.origins[row] = origin
        for slot in range(len(children)):
            self.children[row, slot] = children[slot]
            self.spans[row, 1] = self.end_of(children[slot])
        if children:
            self.spans[row, 0] = self.start_of(children[0])
        return row - self.first

    cdef int start_of(self, int node):
        return self.spans[self.first + node, 0]

    cdef int end_of(self, int node):
        return self.spans[self.first + node, 1]

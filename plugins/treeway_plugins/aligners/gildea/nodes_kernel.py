# mypy: disable-error-code=valid-type
"""Copies phrase trees, splitting each node that has too many children.

Invariant: a node is written after its children, and has at most `widest` of them. The head child
of a wide node is grouped with its neighbours under a new node, which is then the head child.
"""

import cython


@cython.final
@cython.cclass
class Writer:
    """Fills the rows of `children` and `spans`, and `origins` with the node that each copies."""

    children: cython.int[:, ::1]
    spans: cython.int[:, ::1]
    origins: cython.longlong[::1]
    widest: cython.int
    first: cython.Py_ssize_t
    end: cython.Py_ssize_t

    def __init__(
        self,
        children: cython.int[:, ::1],
        spans: cython.int[:, ::1],
        origins: cython.longlong[::1],
    ) -> None:
        self.children, self.spans, self.origins = children, spans, origins
        self.widest, self.first, self.end = children.shape[1] - 1, 0, 0

    def copy(
        self, parents: list[int], heads: cython.const[cython.int][::1], origin: cython.Py_ssize_t
    ) -> int:
        """Write the tree whose first node is `origin`. Returns the number of rows now filled."""
        node: cython.int
        written: cython.int
        below: list[list[tuple[int, int]]] = [[] for _ in parents]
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

    @cython.cfunc
    def split(
        self, children: list[int], heads: cython.const[cython.int][::1], origin: cython.Py_ssize_t
    ) -> cython.void:
        """Group the head child with those after it and, if they are too few, those before."""
        start: cython.int = self.start_of(children[0])
        end: cython.int = self.end_of(children[len(children) - 1])
        word: cython.int = start
        head: cython.int = 0
        while word < end - 1 and start <= heads[word] < end:
            word += 1
        while self.end_of(children[head]) <= word:
            head += 1
        size: cython.int = min(self.widest, len(children) - self.widest + 1)
        head = min(head, len(children) - size)
        children[head : head + size] = [self.write(children[head : head + size], origin)]

    @cython.cfunc
    def write(self, children: list[int], origin: cython.Py_ssize_t) -> cython.int:
        """Add a node, and return its number within its tree."""
        slot: cython.int
        row: cython.Py_ssize_t = self.end
        self.end += 1
        self.origins[row] = origin
        for slot in range(len(children)):
            self.children[row, slot] = children[slot]
            self.spans[row, 1] = self.end_of(children[slot])
        if children:
            self.spans[row, 0] = self.start_of(children[0])
        return row - self.first

    @cython.cfunc
    def start_of(self, node: cython.int) -> cython.int:
        return self.spans[self.first + node, 0]

    @cython.cfunc
    def end_of(self, node: cython.int) -> cython.int:
        return self.spans[self.first + node, 1]

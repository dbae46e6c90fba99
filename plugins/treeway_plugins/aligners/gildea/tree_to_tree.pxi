"""The derivations of a target tree from a source tree (Gildea 2003, sections 3 and 3.1).

Invariant: `pairs[a, b]` holds β(a, b), the probability that source node a becomes target node b.
The children of two elementary trees are aligned along the target's, from left to right: each is
the translation of a source child that is not yet placed, an insertion or a clone. The source
children that are left at the stop are deleted. A word that meets a phrase is its own only child.
"""

cimport cython
from libcpp.vector cimport vector

import numpy as np

cdef enum:
    INSERT, CLONE, STOP, CHILD  # the outcomes of one step of an alignment; child i is CHILD + i


@cython.final
cdef class TreeToTree:
    cdef Derivations derivations
    cdef const int[::1] source_first, target_first, groupings, alignments
    cdef const int[:, ::1] source_children, target_children
    cdef int[:, ::1] pairs
    cdef vector[int] inserted, cloned, now, following

    def __init__(self, Derivations derivations, source, target, groupings, alignments):
        self.derivations, self.groupings, self.alignments = derivations, groupings, alignments
        self.source_first, self.source_children = source
        self.target_first, self.target_children = target
        self.pairs = np.zeros((len(self.source_first) - 1, len(self.target_first) - 1), np.int32)

    def derive(self, const unsigned char[:, ::1] allowed, bint cloning):
        """The item of the whole pair. Nodes must be `allowed` to meet, unless both are words."""
        cdef Derivations derivations = self.derivations
        cdef int uniform = derivations.item(1.0 / self.pairs.shape[0])
        cdef int a, b, clone
        for b in range(self.pairs.shape[1]):
            self.inserted.push_back(self.insert(b))
            clone = ZERO
            for a in range(self.pairs.shape[0]):
                if a < derivations.sources and b < derivations.targets:
                    self.pairs[a, b] = derivations.translation(a, b)
                elif allowed[a, b]:
                    self.pairs[a, b] = self.transform(a, b)
                if cloning:
                    clone = derivations.add(clone, self.pairs[a, b], uniform, CERTAIN)
            self.cloned.push_back(clone)
        return self.pairs[self.pairs.shape[0] - 1, self.pairs.shape[1] - 1]

    cdef int insert(self, int b) except -1:
        """The item in which NULL yields every word under `b`."""
        cdef const int* child = &self.target_children[self.target_first[b], 0]
        cdef int item = ONE
        if b < self.derivations.targets:
            return self.derivations.translation(self.derivations.sources, b)
        while child[0] >= 0:
            item = self.derivations.add(ZERO, item, self.inserted[child[0]], CERTAIN)
            child += 1
        return item

    cdef int transform(self, int a, int b) except -1:
        cdef int item = ZERO, tree_a, tree_b, aligned
        for tree_a in range(self.source_first[a], self.source_first[a + 1]):
            for tree_b in range(self.target_first[b], self.target_first[b + 1]):
                aligned = self.align(tree_a, tree_b, b >= self.derivations.targets)
                item = self.derivations.add(item, aligned, ONE, self.groupings[tree_a])
        return item

    cdef int align(self, int tree_a, int tree_b, bint may_insert) except -1:
        """The item of all alignments between the children of two elementary trees."""
        cdef const int* sources = &self.source_children[tree_a, 0]
        cdef const int* target = &self.target_children[tree_b, 0]
        cdef int width = 0, item = ZERO, placed, child, row, so_far
        while sources[width] >= 0:
            width += 1
        self.now.assign(1 << width, ZERO)
        self.now[0] = ONE
        while target[0] >= 0:
            self.following.assign(1 << width, ZERO)
            for placed in range(1 << width):
                so_far = self.now[placed]
                if so_far == ZERO:
                    continue
                row = self.alignments[tree_a] + placed * (CHILD + width)
                if may_insert:
                    self.step(placed, so_far, self.inserted[target[0]], row + INSERT)
                    self.step(placed, so_far, self.cloned[target[0]], row + CLONE)
                for child in range(width):
                    if not placed >> child & 1:
                        translated = self.pairs[sources[child], target[0]]
                        self.step(placed | 1 << child, so_far, translated, row + CHILD + child)
            self.now.swap(self.following)
            target += 1
        for placed in range(1 << width):
            row = self.alignments[tree_a] + placed * (CHILD + width)
            item = self.derivations.add(item, self.now[placed], ONE, row + STOP)
        return item

    cdef inline int step(self, int placed, int so_far, int child, int parameter) except -1:
        if child != ZERO:
            self.following[placed] = self.derivations.add(
                self.following[placed], so_far, child, parameter
            )
        return 0

"""Enumerates the paths of trees, and writes them in the code of `path_code.pxd`."""

cimport cython
from libcpp.vector cimport vector

from treeway.corpus.kernels cimport array_of
from treeway.grammar.path_code cimport (
    ANY_WORD, MAX_NODES, WILDCARD, header_code, link_code, path_tokens,
)

import numpy as np

from treeway.corpus.arrays import Ragged

cdef enum:
    SIBLING_REACH = 8

cdef enum:  # the levels of an end, as in `paths.py`
    WORD, TAG, ANY


@cython.final
cdef class _Enumeration:
    """Each path is found once: from the foot of its left arm, or of its only one."""

    cdef vector[int] eldest, next_sibling, found

    cdef int add(self, int one, int other, int top, int arcs) except -1:
        self.found.push_back(min(one, other))
        self.found.push_back(max(one, other))
        self.found.push_back(top)
        self.found.push_back(arcs)

    cdef int descend(self, int foot, int top, int token, int arcs, int max_arcs) except -1:
        self.add(foot, token, top, arcs)
        cdef int child = self.eldest[token] if arcs < max_arcs else -1
        while child >= 0:
            self.descend(foot, top, child, arcs + 1, max_arcs)
            child = self.next_sibling[child]


def all_paths(const int[::1] parents, int max_arcs):
    """Four rows, with a column a path: first token, last token, top, arcs."""
    cdef _Enumeration paths = _Enumeration()
    cdef int token, foot, below, sibling, arcs, passed
    paths.eldest.assign(parents.shape[0], -1)
    paths.next_sibling.assign(parents.shape[0], -1)
    for token in reversed(range(parents.shape[0])):
        if parents[token] >= 0:
            paths.next_sibling[token] = paths.eldest.at(parents[token])
            paths.eldest[parents[token]] = token
    for foot in range(parents.shape[0]):
        paths.add(foot, foot, foot, 0)
        below, arcs = foot, 1
        while parents[below] >= 0 and arcs <= max_arcs:
            paths.add(foot, parents[below], parents[below], arcs)
            sibling, passed = paths.next_sibling[below], 0
            while sibling >= 0 and passed < SIBLING_REACH and arcs < max_arcs:
                paths.descend(foot, parents[below], sibling, arcs + 1, max_arcs)
                sibling, passed = paths.next_sibling[sibling], passed + 1
            below, arcs = parents[below], arcs + 1
    return array_of(paths.found).reshape(-1, 4).T.copy()


def wildcard_forms(const int[::1] arcs):
    """For each form of each path: the path's number, and the levels of its two ends."""
    cdef vector[long long] paths
    cdef vector[int] first_levels, last_levels
    cdef int[5] firsts = [WORD, TAG, WORD, TAG, ANY]
    cdef int[5] lasts = [WORD, WORD, TAG, TAG, ANY]
    cdef Py_ssize_t form, path
    for form in range(5):
        for path in range(arcs.shape[0]):
            if form == 0 or (arcs[path] == 1 if firsts[form] == ANY else arcs[path] > 0):
                paths.push_back(path)
                first_levels.push_back(firsts[form])
                last_levels.push_back(lasts[form])
    return array_of(paths), array_of(first_levels), array_of(last_levels)


@cython.final
cdef class _Walk:
    """Visits one path at a time: its tokens in source order, and the level of each."""

    cdef const int[::1] parents, first, last, top, first_level, last_level
    cdef int size
    cdef int tokens[MAX_NODES]
    cdef int levels[MAX_NODES]

    def __init__(self, paths):
        self.parents, self.top = paths.parents, paths.top
        self.first, self.first_level = paths.first, paths.first_level
        self.last, self.last_level = paths.last, paths.last_level

    cdef int visit(self, Py_ssize_t path) except -1 nogil:
        cdef int first = self.first[path], last = self.last[path], place
        if not 0 <= first <= last < self.parents.shape[0]:
            raise ValueError("a path ends outside its text")
        self.size = path_tokens(&self.parents[0], first, last, self.top[path], self.tokens)
        if self.size < 0:
            raise ValueError("a path's top is not above its ends")
        for place in range(self.size):
            self.levels[place] = (
                self.first_level[path] if self.tokens[place] == first
                else self.last_level[path] if self.tokens[place] == last
                else WORD
            )
        return 0

    cdef int head(self, int place) except -2 nogil:
        cdef int other, parent = self.parents[self.tokens[place]]
        for other in range(self.size):
            if self.tokens[other] == parent:
                return other
        return -1


def source_rows(paths, const int[::1] words, const int[::1] tags, const int[::1] relations):
    cdef _Walk walk = _Walk(paths)
    cdef vector[int] values
    cdef vector[long long] offsets = [0]
    cdef Py_ssize_t path
    cdef int place, token, level
    for path in range(walk.first.shape[0]):
        walk.visit(path)
        for place in range(walk.size):
            token, level = walk.tokens[place], walk.levels[place]
            values.push_back(
                words[token] if level == WORD else ANY_WORD - 1 - tags[token] if level == TAG
                else ANY_WORD
            )
            values.push_back(link_code(relations[token], walk.head(place)))
        offsets.push_back(values.size())
    return Ragged(array_of(values), array_of(offsets))


def target_rows(
    paths,
    const int[::1] words,
    const int[::1] ranks,
    const int[:, ::1] translations,
    const int[:, ::1] inserted,
    const unsigned char[::1] usable,
):
    cdef _Walk walk = _Walk(paths)
    cdef vector[int] values
    offsets = np.zeros(len(paths) + 1, np.int64)
    cdef long long[::1] ends = offsets
    cdef Py_ssize_t path
    cdef int place, other, token, rank, length, added, at
    for path in range(len(paths)):
        if usable[path]:
            walk.visit(path)
            for place in range(walk.size):
                token, rank = walk.tokens[place], 0
                for other in range(walk.size):
                    rank += ranks[walk.tokens[other]] < ranks[token]
                length = translations[token, 1] - translations[token, 0]
                length = WILDCARD if walk.levels[place] else length
                added = 0 if token == walk.top[path] else inserted[token, 1] - inserted[token, 0]
                values.push_back(header_code(rank, length, added))
                for at in range(length):
                    values.push_back(words[translations[token, 0] + at])
                for at in range(added):
                    values.push_back(words[inserted[token, 0] + at])
        ends[path + 1] = values.size()
    return Ragged(array_of(values), offsets)

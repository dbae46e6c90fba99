"""Regroups translations by the source's tree, so that a head's words meet its dependents'.

The *family* of a source word is its relation, and then the classes of the target words that are
affiliated with it or with one of its dependents, in the target's order. A dependent's carry its
relation. In *dogs in a field run*, the verb's family leaves *in* and *a* out.
"""

from libc.stdint cimport int64_t
from libcpp.vector cimport vector

import numpy as np


def families(
    const int[::1] classes,
    const int[::1] affiliations,
    const int64_t[::1] offsets,
    const int[:] heads,
    const int[:] relations,
    const int64_t[:] starts,
    int size,
):
    """The tokens of all families, the offsets of the families, and the sentence of each.

    Sentence `i` has its words from `offsets[i]`, and its source's tree from `starts[i]`. Classes
    are below `size`; class 0, which no word has, marks the relation that opens a family.
    """
    cdef vector[vector[int]] members  # by source position
    cdef int64_t sentence, token, start, written = 0, count = 0
    cdef int own, head, member
    cdef int[::1] tokens = np.empty(4 * classes.shape[0], np.int32)
    cdef int64_t[::1] ends = np.zeros(2 * classes.shape[0] + 1, np.int64)
    cdef int64_t[::1] sentences = np.empty(2 * classes.shape[0], np.int64)
    for sentence in range(offsets.shape[0] - 1):
        start = starts[sentence]
        for token in range(offsets[sentence], offsets[sentence + 1]):
            own = affiliations[token]
            head = heads[start + own]
            if max(own, head) >= <int> members.size():
                members.resize(max(own, head) + 1)
            members[own].push_back(classes[token])
            if head >= 0:
                members[head].push_back((1 + relations[start + own]) * size + classes[token])
        for own in range(<int> members.size()):
            if not members[own].empty():
                tokens[written] = (1 + relations[start + own]) * size
                written += 1
                for member in members[own]:
                    tokens[written] = member
                    written += 1
                members[own].clear()
                sentences[count], ends[count + 1] = sentence, written
                count += 1
    return np.asarray(tokens[:written]), np.asarray(ends[:count + 1]), np.asarray(sentences[:count])

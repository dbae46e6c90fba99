"""Builds the phrase trees of `projection.py` from projective dependency trees."""

from libcpp.algorithm cimport sort
from libcpp.pair cimport pair
from libcpp.vector cimport vector

ctypedef pair[long long, int] Phrase  # its first word and its depth in one number; its head


def project(trees, const long long[::1] offsets, const int[::1] phrase_labels, int head_edge):
    """The labels, the parents and the edges of all nodes, and where each sentence's start.

    Phrases get the numbers that they would have if they were read from brackets.
    """
    cdef const int[::1] heads = trees.heads, tags = trees.tags, relations = trees.relations
    cdef vector[int] labels, parents, edges, phrase_of
    cdef vector[long long] node_offsets = [0]
    cdef vector[Phrase] phrases
    cdef Phrase phrase
    cdef Py_ssize_t sentence, start
    cdef int size, word, head, number
    for sentence in range(offsets.shape[0] - 1):
        start, size = offsets[sentence], offsets[sentence + 1] - offsets[sentence]
        _list_phrases(heads, start, size, phrases)
        phrase_of.assign(size + 1, -1)  # The last entry is for the root's head.
        for number in range(<int> phrases.size()):
            phrase_of[phrases[number].second] = size + number
        for word in range(size):
            head = word if phrase_of[word] >= 0 else heads[start + word]
            labels.push_back(tags[start + word])
            parents.push_back(phrase_of[head if head >= 0 else size])
            edges.push_back(head_edge if head == word else relations[start + word])
        for phrase in phrases:
            head = heads[start + phrase.second]
            labels.push_back(phrase_labels[tags[start + phrase.second]])
            parents.push_back(phrase_of[head if head >= 0 else size])
            edges.push_back(relations[start + phrase.second])
        node_offsets.push_back(labels.size())
    return array_of(labels), array_of(parents), array_of(edges), array_of(node_offsets)


cdef int _list_phrases(
    const int[::1] heads, Py_ssize_t start, int size, vector[Phrase]& phrases
) except -1:
    """The one that starts last comes first, and of those that start together, the deepest."""
    cdef vector[int] firsts = vector[int](size, -1), depths = vector[int](size)
    cdef int word, above
    for word in range(size):
        above = heads[start + word]
        while above >= 0:
            depths[word] += 1
            if firsts.at(above) < 0:
                firsts[above] = min(word, above)
            above = heads[start + above]
    phrases.clear()
    for word in range(size):
        if firsts[word] >= 0:
            phrases.push_back(Phrase(-(<long long> firsts[word] << 32 | depths[word]), word))
    sort(phrases.begin(), phrases.end())
    return 0

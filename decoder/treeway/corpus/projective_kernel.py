# mypy: disable-error-code=valid-type
"""Finds for each word the longest run of its descendants around it.

Two such runs are nested or disjoint, so they are the subtrees of a projective tree.
"""

import cython


@cython.cfunc
def _governs(heads: cython.p_const_int, ancestor: cython.int, word: cython.int) -> cython.bint:
    while word >= 0 and word != ancestor:
        word = heads[word]
    return word == ancestor


@cython.cfunc
def _reaches(heads: cython.p_const_int, ancestor: cython.int, word: cython.int) -> cython.bint:
    """Whether `word` lies in the run around `ancestor`."""
    between: cython.int
    for between in range(min(word, ancestor) + 1, max(word, ancestor)):
        if not _governs(heads, ancestor, between):
            return False
    return True


def lift(
    heads: cython.const[cython.int][::1],
    offsets: cython.const[cython.longlong][::1],
    lifted: cython.int[::1],
) -> None:
    sentence: cython.Py_ssize_t
    word: cython.int
    for sentence in range(offsets.shape[0] - 1):
        start: cython.Py_ssize_t = offsets[sentence]
        for word in range(offsets[sentence + 1] - start):
            head: cython.int = heads[start + word]
            while head >= 0 and not _reaches(cython.address(heads[start]), head, word):
                head = heads[start + head]
            lifted[start + word] = head

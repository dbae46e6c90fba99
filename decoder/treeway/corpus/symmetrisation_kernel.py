# mypy: disable-error-code=valid-type
"""Grows a set of links inside the union of two directions.

Invariant: `keep` marks the links taken so far, and a link is only added if that gives one of its
words a first link. Candidates are tried in source order, then target order.
"""

import cython


@cython.final
@cython.cclass
class Growth:
    source: cython.const[cython.int][::1]
    target: cython.const[cython.int][::1]
    offsets: cython.const[cython.longlong][::1]
    keep: cython.uchar[::1]

    def __init__(self, source: object, target: object, offsets: object, keep: object) -> None:
        self.source, self.target, self.offsets, self.keep = source, target, offsets, keep

    @cython.cfunc
    def free_ends(self, pair: cython.Py_ssize_t, link: cython.Py_ssize_t) -> cython.int:
        other: cython.Py_ssize_t
        source_is_free: cython.int = 1
        target_is_free: cython.int = 1
        for other in range(self.offsets[pair], self.offsets[pair + 1]):
            if self.keep[other]:
                source_is_free &= self.source[other] != self.source[link]
                target_is_free &= self.target[other] != self.target[link]
        return source_is_free + target_is_free

    @cython.cfunc
    def has_neighbour(self, pair: cython.Py_ssize_t, link: cython.Py_ssize_t) -> cython.bint:
        other: cython.Py_ssize_t
        for other in range(self.offsets[pair], self.offsets[pair + 1]):
            if (
                self.keep[other]
                and abs(self.source[other] - self.source[link]) <= 1
                and abs(self.target[other] - self.target[link]) <= 1
            ):
                return True
        return False

    def grow_diag(self) -> None:
        """Add links that touch a taken one, at a side or a corner, until none is left."""
        pair: cython.Py_ssize_t
        link: cython.Py_ssize_t
        for pair in range(self.offsets.shape[0] - 1):
            grown: cython.bint = True
            while grown:
                grown = False
                for link in range(self.offsets[pair], self.offsets[pair + 1]):
                    if self.keep[link]:
                        continue
                    if self.free_ends(pair, link) and self.has_neighbour(pair, link):
                        self.keep[link] = grown = True

    def final(self, candidates: cython.const[cython.uchar][::1], free_ends: cython.int) -> None:
        """Add the candidates that have at least so many unlinked words."""
        pair: cython.Py_ssize_t
        link: cython.Py_ssize_t
        for pair in range(self.offsets.shape[0] - 1):
            for link in range(self.offsets[pair], self.offsets[pair + 1]):
                if candidates[link] and not self.keep[link]:
                    self.keep[link] = self.free_ends(pair, link) >= free_ends

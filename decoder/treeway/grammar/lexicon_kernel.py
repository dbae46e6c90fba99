# mypy: disable-error-code=valid-type
"""Looks word pairs up in a lexicon, by binary search in the source word's sorted row."""

from typing import Any

import cython
import numpy as np

WORD_FLOOR = cython.declare(cython.double, 1e-7)
RULE_FLOOR = cython.declare(cython.double, 1e-30)


@cython.final
@cython.cclass
class Lookup:
    partners: cython.const[cython.int][::1]
    offsets: cython.const[cython.longlong][::1]
    direct: cython.const[cython.float][::1]
    inverse: cython.const[cython.float][::1]
    source_from_null: cython.const[cython.float][::1]
    target_from_null: cython.const[cython.float][::1]

    def __init__(self, lexicon: Any) -> None:
        self.partners, self.offsets = lexicon.partners.values, lexicon.partners.offsets
        self.direct, self.inverse = lexicon.direct, lexicon.inverse
        self.source_from_null = lexicon.source_from_null
        self.target_from_null = lexicon.target_from_null

    @cython.cfunc
    def find(self, source: cython.int, target: cython.int) -> cython.Py_ssize_t:
        """The pair's place in the lexicon, or -1."""
        low: cython.Py_ssize_t = self.offsets[source]
        high: cython.Py_ssize_t = self.offsets[source + 1]
        while low < high:
            middle: cython.Py_ssize_t = (low + high) // 2
            if self.partners[middle] == target:
                return middle
            if self.partners[middle] < target:
                low = middle + 1
            else:
                high = middle
        return -1

    def strengths(
        self,
        sources: cython.const[cython.int][::1],
        targets: cython.const[cython.int][::1],
        out: cython.float[::1],
    ) -> None:
        link: cython.Py_ssize_t
        for link in range(out.shape[0]):
            pair: cython.Py_ssize_t = self.find(sources[link], targets[link])
            out[link] = self.direct[pair] * self.inverse[pair] if pair >= 0 else 0

    def weights(
        self,
        sources: cython.const[cython.int][::1],
        source_offsets: cython.const[cython.longlong][::1],
        targets: cython.const[cython.int][::1],
        target_offsets: cython.const[cython.longlong][::1],
        out: cython.float[:, ::1],
    ) -> None:
        rule: cython.Py_ssize_t
        s: cython.Py_ssize_t
        t: cython.Py_ssize_t
        pair: cython.Py_ssize_t
        best: cython.double
        longest = np.diff(target_offsets).max(initial=0)
        best_direct: cython.double[::1] = np.empty(longest)
        for rule in range(out.shape[0]):
            first: cython.Py_ssize_t = target_offsets[rule]
            size: cython.Py_ssize_t = target_offsets[rule + 1] - first
            for t in range(size):
                best_direct[t] = max(WORD_FLOOR, self.target_from_null[targets[first + t]])
            inverse: cython.double = 1
            for s in range(source_offsets[rule], source_offsets[rule + 1]):
                best = max(WORD_FLOOR, self.source_from_null[sources[s]])
                for t in range(size):
                    pair = self.find(sources[s], targets[first + t])
                    if pair >= 0:
                        best = max(best, self.inverse[pair])
                        best_direct[t] = max(best_direct[t], self.direct[pair])
                inverse *= best
            direct: cython.double = 1
            for t in range(size):
                direct *= best_direct[t]
            out[rule, 0], out[rule, 1] = max(direct, RULE_FLOOR), max(inverse, RULE_FLOOR)

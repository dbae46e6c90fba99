"""Combines the links of an aligner's two directions (Koehn, Och and Marcu 2003, section 4.5)."""

from typing import Literal, get_args

import numpy as np

from treeway.arguments import checked
from treeway.corpus import kernels
from treeway.corpus.arrays import Mask, offsets_of, row_numbers
from treeway.corpus.links import Links, swapped
from treeway.errors import TreewayError

Symmetrisation = Literal[
    "forward",
    "reverse",
    "intersection",
    "union",
    "grow-diag",
    "grow-diag-final",
    "grow-diag-final-and",
]
"""The names of the methods of `symmetrise`, as a type."""

_FREE_ENDS = {"grow-diag-final": 1, "grow-diag-final-and": 2}
"""How many of its two words must still be unlinked for the final step to add a link."""


@checked
def symmetrise(forward: Links, reverse: Links, method: Symmetrisation) -> Links:
    """Combine the links of two directions. Both must give the source position first."""
    if method not in get_args(Symmetrisation):
        valid = ", ".join(get_args(Symmetrisation))
        raise TreewayError(f"there is no symmetrisation named {method!r}; choose from {valid}")
    if len(forward) != len(reverse):
        raise TreewayError(
            f"the forward links are for {len(forward):,} pairs but the reverse links for "
            f"{len(reverse):,}; they must pair up one to one"
        )
    union, in_forward, in_reverse = _union(forward, reverse)
    if method in ("forward", "reverse"):
        return union.where(in_forward if method == "forward" else in_reverse)
    if method == "union":
        return union
    keep = in_forward & in_reverse
    if method != "intersection":
        growth = kernels.Growth(union.source, union.target, union.offsets, keep.view(np.uint8))
        growth.grow_diag()
        if method in _FREE_ENDS:
            growth.final(in_forward.view(np.uint8), _FREE_ENDS[method])
            growth.final(in_reverse.view(np.uint8), _FREE_ENDS[method])
    return union.where(keep)


def _union(forward: Links, reverse: Links) -> tuple[Links, Mask, Mask]:
    """The links of either direction, in order, and which of them each direction has."""
    both = Links.concatenate([forward, reverse])
    pairs = np.concatenate([row_numbers(forward.offsets), row_numbers(reverse.offsets)])
    order = np.lexsort((both.target, both.source, pairs))
    columns = np.stack([pairs, both.source, both.target])[:, order]
    is_first = np.diff(columns, prepend=-1).any(axis=0)
    union = Links(
        both.source[order[is_first]],
        both.target[order[is_first]],
        offsets_of(np.bincount(columns[0, is_first], minlength=len(forward))),
    )
    found = np.zeros((2, len(union.source)), np.bool_)
    found[(order >= len(forward.source)).astype(np.intp), np.cumsum(is_first) - 1] = True
    return union, found[0], found[1]


def agree_better_swapped(forward: Links, reverse: Links) -> bool:
    """Whether `reverse` seems to give the target position first."""
    as_given = symmetrise(forward, reverse, "intersection")
    as_swapped = symmetrise(forward, swapped(reverse), "intersection")
    return len(as_swapped.source) > len(as_given.source)

"""Leaves out the pairs whose links are probably wrong (Gupta, "Higher order operations")."""

import numpy as np

from treeway.corpus.arrays import Offsets
from treeway.corpus.links import Links
from treeway.errors import TreewayError
from treeway.progress import notice
from treeway.reordering.tree import MAX_ORDER, AlignmentTree

REASON = f"probably misaligned, with an operation above order {MAX_ORDER}"


def well_aligned(links: Links) -> Offsets:
    """The numbers of the pairs to keep."""
    kept = np.flatnonzero([not AlignmentTree.from_links(pair).misaligned for pair in links])
    if not len(kept):
        raise TreewayError(
            f"every pair is {REASON}; check the links, or leave out --drop-misaligned"
        )
    notice(f"left out {len(links) - len(kept):,} of {len(links):,} pairs as {REASON}")
    return kept

"""Leaves out the pairs whose links are probably wrong (Gupta, "Higher order operations")."""

import numpy as np

from treeway.corpus.links import Links
from treeway.corpus.parallel import Corpus
from treeway.errors import TreewayError
from treeway.progress import notice
from treeway.reordering.tree import MAX_ORDER, AlignmentTree

REASON = f"probably misaligned, with an operation above order {MAX_ORDER}"


def without_misaligned(corpus: Corpus, links: Links) -> tuple[Corpus, Links]:
    kept = np.flatnonzero([not AlignmentTree.from_links(pair).misaligned for pair in links])
    if not len(kept):
        raise TreewayError(
            f"every pair is {REASON}; check the links, or leave out --drop-misaligned"
        )
    notice(f"left out {len(corpus) - len(kept):,} of {len(corpus):,} pairs as {REASON}")
    return corpus.take(kept), links.take(kept)

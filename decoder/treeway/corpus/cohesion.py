"""The cohesion constraint (Lin 2004, section 3.1): subtrees do not interleave in the target."""

import numpy as np

from treeway.arguments import checked
from treeway.corpus import kernels
from treeway.corpus.arrays import Floats, row_numbers
from treeway.corpus.links import Links
from treeway.corpus.parallel import Corpus
from treeway.errors import TreewayError


@checked
def cohesive_links(corpus: Corpus, links: Links, strengths: Floats) -> Links:
    """Drop the weakest links until no word's head span or phrase span overlaps a neighbour's.

    A word's neighbours are its head and its siblings in the source tree. Links are taken
    strongest first, and every word gets its first link before any gets a second. No target word
    keeps more than one link.
    """
    if corpus.source.trees is None:
        raise TreewayError("the cohesion constraint needs source trees, as in a CoNLL-U file")
    if len(links) != len(corpus) or links.first_out_of_range(corpus):
        raise TreewayError("the links do not belong to this corpus")
    order = np.lexsort((-strengths, row_numbers(links.offsets)))
    keep = np.zeros(len(order), np.uint8)
    kernels.select(
        corpus.source.trees.heads,
        corpus.source.offsets,
        links.source[order],
        links.target[order],
        links.offsets,
        keep,
    )
    return links.where(keep.view(np.bool_)[np.argsort(order)])

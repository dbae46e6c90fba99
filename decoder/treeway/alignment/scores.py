"""What pair scores are for: the file of `align --scores`, and leaving out the worst pairs."""

from collections.abc import Iterator

import numpy as np

from treeway.corpus.arrays import Doubles, Offsets
from treeway.corpus.links import Links
from treeway.corpus.parallel import Corpus
from treeway.progress import notice


def score_lines(scores: Doubles, corpus: Corpus, links: Links) -> Iterator[str]:
    """Each pair's score, and the shares of its source and of its target words that have a link."""
    lengths = (corpus.source.lengths, corpus.target.lengths)
    for score, pair, m, n in zip(scores, links, *lengths, strict=True):
        source = len({i for i, _ in pair}) / max(m, 1)
        target = len({j for _, j in pair}) / max(n, 1)
        yield f"{score:.4f}\t{source:.2f}\t{target:.2f}\n"


def all_but_worst(scores: Doubles, share: float) -> Offsets:
    """The numbers of the pairs to keep, in order. At least one is."""
    count = min(round(share * len(scores)), len(scores) - 1)
    order = np.argsort(scores, kind="stable")
    notice(
        f"left out the worst {count:,} of {len(scores):,} pairs; those kept score "
        f"{scores[order[count]]:.4f} or more"
    )
    return np.sort(order[count:])

"""A word aligner for Treeway."""

from collections import Counter
from collections.abc import Iterator
from itertools import product

import treeway


class Dice:
    """Links words that often come together, the best pair first, and each word once."""

    name = "dice"

    def __init__(self, distance: float = 0.5) -> None:
        """`distance` is the share of its score that a link loses from one end to the other."""
        self.distance = distance

    def align(self, corpus: treeway.Corpus) -> Iterator[list[tuple[int, int]]]:
        pairs = [(pair.source.words, pair.target.words) for pair in corpus]
        sources = Counter(e for source, _ in pairs for e in set(source))
        targets = Counter(f for _, target in pairs for f in set(target))
        both = Counter(ef for source, target in pairs for ef in product(set(source), set(target)))
        for source, target in pairs:
            scores = {}
            for (i, e), (j, f) in product(enumerate(source), enumerate(target)):
                dice = 2 * both[e, f] / (sources[e] + targets[f])
                scores[i, j] = dice * (1 - self.distance * abs(i / len(source) - j / len(target)))
            links: dict[int, int] = {}
            for i, j in sorted(scores, key=lambda link: -scores[link]):
                if i not in links and j not in links.values():
                    links[i] = j
            yield list(links.items())


@treeway.hookimpl
def treeway_word_aligners() -> list[type]:
    return [Dice]

"""The part-of-speech and neighbourhood filters on word links (Araújo and Caseli, section 3.4)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from treeway import Arrays, Sentence, TreePair, TreewayError
from treeway_plugins.arrays import Doubles, Mask
from treeway_plugins.tree_aligners.nodes import Gold, Link


@dataclass(frozen=True, kw_only=True)
class Filtered:
    """A tree aligner that first forgets the word pairs that its filters forbid.

    `pos_filter` allows the pairs of tags that some gold link between two words has, and any tag
    that none has. `neighbourhood` is the greatest distance between two words, each placed from 0
    to 1 in its sentence. A subclass gives `link`.
    """

    pos_filter: bool = False
    neighbourhood: float = 1.0

    def __post_init__(self) -> None:
        if not 0 <= self.neighbourhood <= 1:
            raise TreewayError(f"neighbourhood is a share from 0 to 1, not {self.neighbourhood}")

    def link(self, pair: TreePair) -> list[Link]:
        raise NotImplementedError

    def fit(self, pairs: Sequence[TreePair], gold: Gold) -> Arrays:
        seen = set()
        for number, links in gold.items():
            source, target = _tags(pairs[number].source), _tags(pairs[number].target)
            seen |= {
                (source[i], target[j]) for i, j in links if i < len(source) and j < len(target)
            }
        return {"tags": np.array(sorted(seen), np.str_).reshape(-1, 2)}

    def align(self, pairs: Sequence[TreePair], state: Arrays) -> Iterator[list[Link]]:
        tags = {(source, target) for source, target in state["tags"].tolist()}
        if self.pos_filter and not tags:
            raise TreewayError("pos_filter learns from gold links between words; give --gold FILE")
        for pair in pairs:
            allowed = (
                abs(_places(pair.source)[:, None] - _places(pair.target)) <= self.neighbourhood
            )
            if self.pos_filter:
                allowed &= _tags_agree(pair, tags)
            yield self.link(pair if allowed.all() else _restricted(pair, allowed))


def _tags(sentence: Sentence) -> Sequence[str]:
    assert sentence.phrases is not None
    return sentence.phrases.labels[: len(sentence)]


def _places(sentence: Sentence) -> Doubles:
    return (np.arange(len(sentence), dtype=np.float64) + 0.5) / len(sentence)


def _tags_agree(pair: TreePair, seen: set[tuple[str, str]]) -> Mask:
    sources, targets = map(set, zip(*seen, strict=True))
    return np.array(
        [
            [(s, t) in seen or s not in sources or t not in targets for t in _tags(pair.target)]
            for s in _tags(pair.source)
        ]
    )


def _restricted(pair: TreePair, allowed: Mask) -> TreePair:
    with_null = np.pad(allowed, (0, 1), constant_values=True)
    return replace(
        pair,
        word_links=[link for link in pair.word_links if allowed[link]],
        posteriors=pair.posteriors * allowed,
        direct=pair.direct * with_null,
        inverse=pair.inverse * with_null,
    )

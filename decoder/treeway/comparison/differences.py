"""Where two systems differ most: translations with their words marked, and matrices of links."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from itertools import groupby
from typing import Generic, Literal, NamedTuple, TypeVar

from treeway.comparison.references import Gold, Texts
from treeway.corpus.links import Link, Links
from treeway.corpus.parallel import Pair
from treeway.reports.pictures.links import verdicts

T = TypeVar("T")

_SENTENCES_SHOWN, _MATRICES_SHOWN = 5, 3
MOST_WORDS = 40
"""A longer pair's matrix could not be read."""


@dataclass(frozen=True)
class Differences(Generic[T]):
    """How many sentences a system changes, and examples of the largest changes each way."""

    changed: int
    better: int
    worse: int
    gains: list[T]
    losses: list[T]


def _better_and_worse(gains: Mapping[int, float]) -> tuple[list[int], list[int]]:
    """The largest change first."""
    by_size = sorted(gains, key=lambda number: -abs(gains[number]))
    return [n for n in by_size if gains[n] > 0], [n for n in by_size if gains[n] < 0]


Mark = Literal["same", "moved", "right", "wrong"]
"""Words that differ are right if a reference has them, and moved if the other output has them."""


class Piece(NamedTuple):
    mark: Mark
    text: str


@dataclass(frozen=True)
class Example:
    line: int
    source: str
    references: list[str]
    gain: float
    """In this sentence's chrF."""
    baseline: list[Piece]
    system: list[Piece]


def sentence_differences(texts: Texts) -> dict[str, Differences[Example]]:
    """Between the first system and each other one, in the translations of their first seeds."""
    baseline, *others = texts.outputs
    return {name: _between_texts(texts, baseline, name) for name in others}


def _between_texts(texts: Texts, baseline: str, name: str) -> Differences[Example]:
    old, new = texts.outputs[baseline][0], texts.outputs[name][0]
    before, after = texts.sentence_scores[baseline], texts.sentence_scores[name]
    gains = {n: after[n] - before[n] for n in range(len(old)) if old[n] != new[n]}

    def example(number: int) -> Example:
        references = [sentences[number] for sentences in texts.references]
        pieces = marked(old[number].split(), new[number].split(), " ".join(references).split())
        return Example(number + 1, texts.sources[number], references, gains[number], *pieces)

    better, worse = _better_and_worse(gains)
    shown = [list(map(example, numbers[:_SENTENCES_SHOWN])) for numbers in (better, worse)]
    return Differences(len(gains), len(better), len(worse), *shown)


def marked(
    old: Sequence[str], new: Sequence[str], reference: Collection[str]
) -> tuple[list[Piece], list[Piece]]:
    blocks = SequenceMatcher(None, old, new, autojunk=False).get_matching_blocks()
    old_kept = {block.a + k for block in blocks for k in range(block.size)}
    new_kept = {block.b + k for block in blocks for k in range(block.size)}

    def pieces(words: Sequence[str], kept: set[int], elsewhere: set[str]) -> list[Piece]:
        def mark(position: int) -> Mark:
            if position in kept:
                return "same"
            if words[position] in elsewhere:
                return "moved"
            return "right" if words[position] in reference else "wrong"

        runs = groupby(range(len(words)), mark)
        return [Piece(kind, " ".join(words[position] for position in run)) for kind, run in runs]

    old_rest = {word for position, word in enumerate(old) if position not in old_kept}
    new_rest = {word for position, word in enumerate(new) if position not in new_kept}
    return pieces(old, old_kept, new_rest), pieces(new, new_kept, old_rest)


class Matrix(NamedTuple):
    cells: dict[Link, str]
    """Each is right, wrong or missed."""

    @property
    def errors(self) -> int:
        return sum(verdict != "right" for verdict in self.cells.values())


class LinkExample(NamedTuple):
    line: int
    """In the gold file."""
    pair: Pair
    possible: list[Link]
    baseline: Matrix
    system: Matrix


def link_differences(
    gold: Gold, links: Mapping[str, Sequence[Links]]
) -> dict[str, Differences[LinkExample]]:
    """Between the first system and each other one, in the links of their first seeds."""
    (_, baseline), *others = (
        (name, [Matrix(verdicts(*pair)) for pair in zip(seeds[0], *gold.links, strict=True)])
        for name, seeds in links.items()
    )
    return {name: _between_links(gold, baseline, own) for name, own in others}


def _between_links(
    gold: Gold, old: Sequence[Matrix], new: Sequence[Matrix]
) -> Differences[LinkExample]:
    gains = {n: old[n].errors - new[n].errors for n in range(len(old)) if old[n] != new[n]}

    def examples(numbers: Sequence[int]) -> list[LinkExample]:
        legible = [n for n in numbers if max(map(len, gold.pairs[n])) <= MOST_WORDS][
            :_MATRICES_SHOWN
        ]
        return [
            LinkExample(n + 1, gold.pairs[n], gold.links.possible[n], old[n], new[n])
            for n in legible
        ]

    better, worse = _better_and_worse(gains)
    return Differences(len(gains), len(better), len(worse), examples(better), examples(worse))

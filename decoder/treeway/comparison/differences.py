"""The sentences on which a system and the baseline differ most, with the differences marked."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from itertools import groupby
from typing import Literal, NamedTuple

from treeway.comparison.texts import Texts

SHOWN = 5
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


@dataclass(frozen=True)
class Differences:
    changed: int
    better: int
    worse: int
    gains: list[Example]
    losses: list[Example]


def differences(texts: Texts) -> dict[str, Differences]:
    """Between the first system and each other one, in the translations of their first seeds."""
    baseline, *others = texts.outputs
    return {name: _between(texts, baseline, name) for name in others}


def _between(texts: Texts, baseline: str, name: str) -> Differences:
    old, new = texts.outputs[baseline][0], texts.outputs[name][0]
    before, after = texts.sentence_scores[baseline], texts.sentence_scores[name]
    gains = {n: after[n] - before[n] for n in range(len(old)) if old[n] != new[n]}

    def example(number: int) -> Example:
        references = [sentences[number] for sentences in texts.references]
        pieces = marked(old[number].split(), new[number].split(), " ".join(references).split())
        return Example(number + 1, texts.sources[number], references, gains[number], *pieces)

    by_size = sorted(gains, key=lambda number: -abs(gains[number]))
    better = [number for number in by_size if gains[number] > 0]
    worse = [number for number in by_size if gains[number] < 0]
    shown = [list(map(example, numbers[:SHOWN])) for numbers in (better, worse)]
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

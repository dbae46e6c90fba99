"""The corpora of eval/scale.py: parts of a shared corpus, and pairs recombined from two."""

import random
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path

import treeway
from treeway import Pair, Sentence
from treeway.formats.conllu import format_conllu

SHORT = 7
"""The most words on a side of a pair that is recombined."""


def training_files(data: Path, corpus: str) -> list[Path]:
    target = "train.fr.gz" if corpus == "europarl" else "train.fr"
    return [data / corpus / "train.en.conllu.gz", data / corpus / target]


def pairs_of(files: list[Path]) -> Iterator[Pair]:
    sources, targets = files
    return map(Pair, treeway.read_sentences(sources), treeway.read_sentences(targets))


def every(step: int, files: list[Path]) -> Iterator[Pair]:
    return islice(pairs_of(files), 0, None, step)


def recombined(data: Path, count: int) -> Iterator[Pair]:
    """Each is two short pairs of Europarl or Multi30k, drawn at random and joined side by side.

    They have no word that the short pairs lack, so their tables grow less than real text's would.
    """
    short = [
        pair
        for corpus in ("europarl", "multi30k")
        for pair in pairs_of(training_files(data, corpus))
        if all(0 < len(side) <= SHORT for side in pair)
    ]
    rng = random.Random(0)
    for _ in range(count):
        first, second = rng.choices(short, k=2)
        target = Sentence((*first.target.words, *second.target.words))
        yield Pair(_joined(first.source, second.source), target)


def write(pairs: Iterable[Pair], folder: Path) -> list[Path]:
    folder.mkdir(exist_ok=True)
    files = [folder / "train.en.conllu", folder / "train.fr"]
    with (
        files[0].open("w", encoding="utf-8") as trees,
        files[1].open("w", encoding="utf-8") as text,
    ):
        for source, target in pairs:
            trees.write(format_conllu(source))
            text.write(" ".join(target.words) + "\n")
    return files


def _joined(first: Sentence, second: Sentence) -> Sentence:
    """The second tree hangs from the root of the first."""
    assert first.heads and first.tags and first.relations
    assert second.heads and second.tags and second.relations
    heads = [len(first) + head if head >= 0 else first.heads.index(-1) for head in second.heads]
    relations = list(second.relations)
    relations[second.heads.index(-1)] = "parataxis"
    return Sentence(
        (*first.words, *second.words),
        (*first.heads, *heads),
        (*first.tags, *second.tags),
        (*first.relations, *relations),
    )

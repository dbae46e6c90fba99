"""The corpus hansards-trees: its last pairs have test gold links, and those before them dev."""

import argparse
from pathlib import Path
from typing import NamedTuple

import numpy as np

from treeway import Corpus, Links
from treeway.corpus.arrays import Offsets
from treeway.formats.gold_links import GoldLinks, read_gold_links
from treeway.formats.sentences import read_corpus
from treeway.metrics.links import LinkScores, score_links


class Split(NamedTuple):
    numbers: Offsets
    gold: GoldLinks

    def score(self, links: Links) -> LinkScores:
        """`links` are those of the whole corpus."""
        return score_links(links.take(self.numbers), self.gold)


class HansardsTrees(NamedTuple):
    corpus: Corpus
    dev: Split
    test: Split


def from_command_line(description: str) -> HansardsTrees:
    parser = argparse.ArgumentParser(description=description.partition("\n")[0])
    parser.add_argument("data", nargs="?", type=Path, default=Path("../shared/data"))
    folder = parser.parse_args().data / "hansards-trees"
    if not folder.is_dir():
        parser.error(f"{folder} is not a folder; name the one that holds hansards-trees/")
    corpus = read_corpus(folder / "corpus.en.ptb", folder / "corpus.fr.conllu")
    dev, test = (read_gold_links(folder / f"{split}.gold") for split in ("dev", "test"))
    cut = len(corpus) - len(test.sure)
    return HansardsTrees(
        corpus,
        Split(np.arange(cut - len(dev.sure), cut), dev),
        Split(np.arange(cut, len(corpus)), test),
    )

"""Where the corpora lie in the user's data folder. docs/results.md says where each comes from."""

import argparse
from pathlib import Path
from typing import NamedTuple

import numpy as np

from treeway import Corpus, Links
from treeway.corpus.arrays import Offsets
from treeway.files.lines import read_lines
from treeway.formats.links import GoldLinks, format_links, read_gold_links
from treeway.formats.sentences import read_corpus
from treeway.metrics.links import LinkScores, score_links


def parser_for(description: str, *needed: str) -> argparse.ArgumentParser:
    """Its first argument is the data folder, which must hold the folders in `needed`."""

    def data_folder(name: str) -> Path:
        for folder in (Path(name), *(Path(name, corpus) for corpus in needed)):
            if not folder.is_dir():
                raise argparse.ArgumentTypeError(f"{folder} is not a folder; see docs/results.md")
        return Path(name).resolve()

    parser = argparse.ArgumentParser(description=description.partition("\n")[0])
    parser.add_argument("data", type=data_folder, help="the folder that holds the corpora")
    return parser


class Task(NamedTuple):
    """English trees and their translations, in files such as `dev.en.conllu` and `dev.fr`."""

    folder: str
    language: str
    dev: str
    tests: tuple[str, ...]

    def file(self, data: Path, name: str) -> Path:
        path = data / self.folder / name
        return path if path.exists() else path.with_name(f"{name}.gz")

    def pair(self, data: Path, part: str) -> tuple[Path, Path]:
        return self.file(data, f"{part}.en.conllu"), self.file(data, f"{part}.{self.language}")


TASKS = {
    "multi30k-fr": Task("multi30k", "fr", "val", ("test2016",)),
    "multi30k-de": Task("multi30k", "de", "val", ("test2016",)),
    "atis": Task("atis", "tr", "dev", ("test",)),
    "europarl": Task("europarl", "fr", "dev", ("test", "long")),
}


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


def hansards_trees(data: Path) -> HansardsTrees:
    """The last pairs have the test gold links, and those before them the dev ones."""
    folder = data / "hansards-trees"
    corpus = read_corpus(folder / "corpus.en.ptb", folder / "corpus.fr.conllu")
    dev, test = (read_gold_links(folder / f"{split}.gold") for split in ("dev", "test"))
    cut = len(corpus) - len(test.sure)
    return HansardsTrees(
        corpus,
        Split(np.arange(cut - len(dev.sure), cut), dev),
        Split(np.arange(cut, len(corpus)), test),
    )


def lines(path: Path) -> list[str]:
    return [line for _, line in read_lines(path)]


def write_links(links: Links, path: Path) -> None:
    path.write_text("".join(f"{format_links(pair)}\n" for pair in links))

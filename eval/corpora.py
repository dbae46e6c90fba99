"""Where the corpora lie in the user's data folder. docs/results.md says where each comes from."""

import argparse
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np

import treeway
from treeway import Corpus, Links
from treeway.corpus.arrays import Offsets
from treeway.files.lines import read_lines
from treeway.formats.links import GoldLinks, read_gold_links
from treeway.formats.sentences import read_corpus
from treeway.metrics.links import LinkScores, score_links

ROOT = Path(__file__).parents[1]
DEMO = Path(treeway.__file__).parent / "demo"


def parser_with(description: str) -> argparse.ArgumentParser:
    """Its help is a script's docstring, as that is laid out."""
    layout = argparse.RawDescriptionHelpFormatter
    return argparse.ArgumentParser(description=description, formatter_class=layout)


def parser_for(description: str, *needed: str) -> argparse.ArgumentParser:
    """Its first argument is the data folder, which must hold the folders in `needed`."""

    def data_folder(name: str) -> Path:
        for folder in (Path(name), *(Path(name, corpus) for corpus in needed)):
            if not folder.is_dir():
                raise argparse.ArgumentTypeError(f"{folder} is not a folder; see docs/results.md")
        return Path(name).resolve()

    parser = parser_with(description)
    parser.add_argument("data", type=data_folder, help="the folder that holds the corpora")
    return parser


def parse_with_flags(parser: argparse.ArgumentParser) -> tuple[argparse.Namespace, list[str]]:
    """The script's own arguments, and the flags after `--`, which are for `treeway train`."""
    own = sys.argv.index("--") if "--" in sys.argv else len(sys.argv)
    return parser.parse_args(sys.argv[1:own]), sys.argv[own + 1 :]


def plain_or_packed(path: Path) -> Path:
    return path if path.exists() else path.with_name(f"{path.name}.gz")


class Task(NamedTuple):
    """English trees and their translations, in files such as `dev.en.conllu` and `dev.fr`."""

    folder: str
    language: str
    dev: str
    tests: tuple[str, ...]

    def file(self, data: Path, name: str) -> Path:
        return plain_or_packed(data / self.folder / name)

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


def write_lines(texts: Iterable[str], path: Path) -> Path:
    path.write_text("".join(f"{text}\n" for text in texts), "utf-8")
    return path

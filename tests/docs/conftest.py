"""A folder with every file that the manual's examples name, made from the demo corpus."""

import shutil

import pytest

import treeway
from catalogue_files import as_po, as_tmx
from treeway import Corpus
from treeway.corpus.treebank import ParallelTreebank
from treeway.formats.conllu import format_conllu
from treeway.formats.links import format_links
from treeway.formats.penn import format_penn
from treeway.formats.stockholm import format_stockholm
from treeway.formats.tiger import format_tiger
from treeway.kit.toy_corpus import chain, toy_corpus

PAIRS = 60
"""Of the demo's training pairs."""


@pytest.fixture(scope="session")
def examples(tmp_path_factory, demo_data, demo_corpus, demo_links, demo_model):
    folder = tmp_path_factory.mktemp("examples")
    parts = {"train": Corpus.from_pairs(list(demo_corpus)[:PAIRS])}
    for part in ("dev", "test"):
        whole = treeway.read_corpus(demo_data / f"{part}.en.conllu", demo_data / f"{part}.fr")
        parts[part] = Corpus.from_pairs(list(whole)[:12])
    files = word_link_files(parts["train"], list(demo_links)[:PAIRS]) | treebank_files()
    for part, corpus in (parts | {"new": parts["test"], "more": parts["dev"]}).items():
        files |= text_files(part, corpus)
    files["test.out"] = files["test.fr"]
    files["corpus.csv"] = ["id,en,fr", "1,a cat,un chat", "2,a dog,un chien"]
    files["memory.tmx"] = [as_tmx(zip(files["train.en"], files["train.fr"], strict=True))]
    files["messages.pot"] = [as_po((source, "") for source in files["test.en"])]
    for name, lines in files.items():
        (folder / name).write_text(
            "".join(line.removesuffix("\n") + "\n" for line in lines), "utf-8"
        )
    shutil.copytree(demo_model, folder / "model")
    return folder


@pytest.fixture
def workspace(examples, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(examples, tmp_path / "work"))
    return tmp_path / "work"


def text_files(part, corpus):
    return {
        f"{part}.en": [" ".join(sentence.words) for sentence in corpus.source],
        f"{part}.fr": [" ".join(sentence.words) for sentence in corpus.target],
        f"{part}.en.conllu": [format_conllu(sentence) for sentence in corpus.source],
        f"{part}.fr.conllu": [format_conllu(chain(sentence.words)) for sentence in corpus.target],
        f"{part}.en.ptb": map(format_penn, treeway.with_phrases(corpus.source)),
    }


def word_link_files(corpus, links):
    def giza(sources, targets, links):
        for number, (source, target, own) in enumerate(zip(sources, targets, links, strict=True)):
            sizes = f"source length {len(source)} target length {len(target)}"
            yield f"# Sentence pair ({number + 1}) {sizes} alignment score : 1"
            yield " ".join(target.words)
            origins = {j: i for i, j in own}
            entries = []
            for i, word in enumerate(["NULL", *source.words], -1):
                places = [str(j + 1) for j in range(len(target)) if origins.get(j, -1) == i]
                entries += [word, "({", *places, "})"]
            yield " ".join(entries)

    swapped = [[(j, i) for i, j in own] for own in links]
    return {
        "train.links": map(format_links, links),
        "test.gold": map(format_links, links[-10:]),
        "en-fr.A3.final": giza(corpus.source, corpus.target, links),
        "fr-en.A3.final": giza(corpus.target, corpus.source, swapped),
    }


def treebank_files():
    treebanks = ParallelTreebank.of(toy_corpus(40))
    nodes = treeway.align_trees(treebanks.corpus, aligner="primes", jobs=1)
    gold = list(format_stockholm(treebanks, nodes, ["de.xml", "es.xml"]))
    source, target = (list(format_tiger(side)) for side in (treebanks.source, treebanks.target))
    return {
        **dict.fromkeys(["de.xml", "new.de.xml"], source),
        **dict.fromkeys(["es.xml", "new.es.xml"], target),
        **dict.fromkeys(["train.xml", "test.xml"], gold),
        "en.conllu": map(format_conllu, toy_corpus(40).source),
        "fr.penn": map(format_penn, treebanks.target.text),
        "gold.links": map(format_links, nodes),
    }

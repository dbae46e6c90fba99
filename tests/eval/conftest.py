"""A tiny data folder for the scripts of eval/, made from the demo's corpus and generated trees."""

import gzip
import shutil

import pytest

import treeway
from catalogue_files import po, xliff_1
from manual import ROOT
from tree_pairs import twin_corpus
from treeway import Corpus, Links
from treeway.corpus.treebank import ParallelTreebank
from treeway.formats.conllu import format_conllu
from treeway.formats.dublin import format_dublin
from treeway.formats.links import format_links
from treeway.formats.penn import format_penn
from treeway.formats.stockholm import format_stockholm
from treeway.formats.tiger import format_tiger
from treeway.kit.toy_corpus import chain, toy_corpus, toy_pairs

CATALOGUES = {
    "localisation/a.po": [po('msgid "a cat"\nmsgstr "un chat"', language="de")],
    "localisation/b.xlf": [xliff_1("<trans-unit><source>a cat</source></trans-unit>")],
}


@pytest.fixture(scope="session")
def data(tmp_path_factory, demo_corpus, demo_links):
    folder = tmp_path_factory.mktemp("data")
    files = translation_files(list(demo_corpus)[:40], list(demo_links)[:40])
    for name, lines in (files | word_link_files() | node_link_files() | CATALOGUES).items():
        content = "".join(line.removesuffix("\n") + "\n" for line in lines).encode()
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(gzip.compress(content) if name.endswith(".gz") else content)
    shutil.copytree(ROOT / "eval" / "experiments", folder, dirs_exist_ok=True)
    return folder


def text(sentences):
    return [" ".join(sentence.words) for sentence in sentences]


def translation_files(pairs, links):
    """Every target language is French. The test pairs were trained on, so BLEU must be high."""
    files = {}
    for corpus, languages, dev, tests, packed in [
        ("multi30k", ["fr", "de"], "val", ["test2016"], [".conllu"]),
        ("multi30k/raw", ["fr"], "val", ["test2016"], []),
        ("messages/de", ["de"], "dev", ["test"], []),
        ("messages/ja", ["ja"], "dev", ["test"], []),
        ("markup", ["de"], "dev", ["test"], []),
        ("atis", ["tr"], "dev", ["test"], []),
        ("europarl", ["fr"], "dev", ["test", "long"], [".conllu", ".fr"]),
    ]:
        parts = {"train": pairs, dev: pairs[:2], **dict.fromkeys(tests, pairs[2:6])}
        for part, own in parts.items():
            source, target = zip(*own, strict=True)
            sides = {"en": text(source), "en.conllu": map(format_conllu, source)}
            for language in languages:
                sides[language] = text(target)
                sides[f"{language}.conllu"] = [format_conllu(chain(s.words)) for s in target]
                if part in tests:
                    files[f"{corpus}/moses.{part}.{language}"] = text(source)
            for side, lines in sides.items():
                name = f"{corpus}/{part}.{side}"
                files[name + ".gz" * (part == "train" and name.endswith(tuple(packed)))] = lines
    for language in ("fr", "ar", "ru", "zh", "ja", "ko"):
        order = [[(i, -j % 99) for i, j in own] for own in links] if language == "ja" else links
        files[f"pud-links/en-{language}.links"] = map(format_links, order)
    return files


def word_link_files():
    corpus, gold = toy_corpus(40), [format_links(links) for links, _ in toy_pairs(40)]
    files = {
        "hansards-trees/corpus.en.ptb": map(format_penn, treeway.with_phrases(corpus.source)),
        "hansards-trees/corpus.fr.conllu": map(format_conllu, corpus.target),
    }
    for name in ("hansards", "hansards-trees", "xl-wa/es", "xl-wa/pt", "xl-wa/nl"):
        files[f"{name}/corpus.en"] = text(corpus.source)
        files[f"{name}/corpus.{name.partition('/')[2] or 'fr'}"] = text(corpus.target)
        files[f"{name}/dev.gold"], files[f"{name}/test.gold"] = gold[20:30], gold[30:]
    return files


def node_link_files():
    corpus, gold = twin_corpus(55)
    few = Corpus.from_pairs(list(corpus)[:16])
    small, large = ParallelTreebank.of(few), ParallelTreebank.of(corpus)
    files = {
        "squoia/de.xml": format_tiger(small.source),
        "squoia/es.xml": format_tiger(small.target),
    }
    parts = {"train200": range(6), "train1000": range(8), "dev": (8, 9), "test": range(10, 14)}
    for part, numbers in parts.items():
        links = Links.from_lists([gold[n] if n in numbers else [] for n in range(len(few))])
        files[f"squoia/{part}.links.xml"] = format_stockholm(small, links, ["de.xml", "es.xml"])
    trees, links = "ep-00-12-15.125", Links.from_lists(gold)
    for language, side in (("en", large.source), ("nl", large.target)):
        files[f"europarl-trees/{trees}.{language}.tiger"] = format_tiger(side)
        files[f"europarl-trees/{trees}.{language}.penn"] = map(format_penn, side.text)
    names = [f"{trees}.en.tiger", f"{trees}.nl.tiger"]
    files["europarl-trees/nl-en_125.xml"] = format_stockholm(large, links, names)
    files["europarl-trees/nl-en_125.dublin"] = format_dublin(corpus, links)
    return files

"""Random content with awkward words goes into each format, is saved in any way, and reads back."""

import bz2
import gzip
import lzma
import random
import unicodedata

import pytest

from odd_words import ODD_WORDS
from random_trees import random_sentence
from tree_pairs import random_tree, shape
from treeway import Corpus, Links, Sentence
from treeway.corpus.text import Text
from treeway.corpus.treebank import ParallelTreebank, Treebank
from treeway.formats.arpa import write_arpa
from treeway.formats.conllu import format_conllu
from treeway.formats.dublin import format_dublin
from treeway.formats.links import format_links, read_gold_links, read_links
from treeway.formats.node_links import read_node_links
from treeway.formats.penn import format_penn
from treeway.formats.sentences import read_corpus, read_sentences
from treeway.formats.stockholm import format_stockholm
from treeway.formats.tiger import format_tiger
from treeway.formats.treebanks import read_treebanks
from treeway.lm.estimation import estimate
from treeway.lm.model import LanguageModel
from treeway.lm.settings import LanguageModelSettings

TREE_WORDS = [*ODD_WORDS, "26 000"]
XML_WORDS = [word for word in TREE_WORDS if "\f" not in word]


@pytest.fixture(params=range(8))
def rng(request):
    return random.Random(request.param)


@pytest.fixture
def saved(rng, tmp_path):
    def saved(lines, end="\n"):
        text = "".join(line + end for line in lines).replace("\n", rng.choice(["\n", "\r\n"]))
        text = unicodedata.normalize(rng.choice(["NFC", "NFD"]), text)
        content = text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"]))
        pack = rng.choice([bytes, bytes, gzip.compress, bz2.compress, lzma.compress])
        (tmp_path / "saved").write_bytes(pack(content))
        return tmp_path / "saved"

    return saved


def rows_of(rng, words, least=0):
    return [tuple(rng.choices(words, k=rng.randint(least, 7))) for _ in range(20)]


def trees_of(rng, words, continuous):
    return [random_tree(rng, row, continuous) for row in rows_of(rng, words, least=1)]


def links_between(rng, sizes):
    """Up to five for each pair of sizes."""
    return [
        sorted({(rng.randrange(m), rng.randrange(n)) for _ in range(rng.randrange(6))})
        for m, n in sizes
    ]


def shapes(trees):
    return [sorted(shape(tree)) for tree in trees]


def spaced(rng, words):
    return "".join(rng.choice([" ", "  ", "\t"]) + word for word in words) + rng.choice(["", " "])


def test_text(rng, saved):
    rows = rows_of(rng, ODD_WORDS)
    path = saved(spaced(rng, row) for row in rows)
    assert [sentence.words for sentence in read_sentences(path)] == rows


@pytest.mark.parametrize("separator", [" ||| ", "\t"])
def test_pairs(rng, saved, separator):
    words = [word for word in ODD_WORDS if word != separator.strip()]
    pairs = list(zip(rows_of(rng, words), rows_of(rng, words), strict=True))
    corpus = read_corpus(saved(separator.join(map(" ".join, pair)) for pair in pairs))
    assert [(source.words, target.words) for source, target in corpus] == pairs


def test_conllu(rng, saved):
    text = Text.from_sentences(
        random_sentence(rng, rng.randrange(9), TREE_WORDS) for _ in range(20)
    )
    assert list(Text.from_sentences(read_sentences(saved(map(format_conllu, text), "")))) == [*text]


def test_penn(rng, saved):
    trees = trees_of(rng, TREE_WORDS, continuous=True)
    assert shapes(read_sentences(saved(map(format_penn, trees)))) == shapes(trees)


def test_tiger(rng, saved):
    trees = trees_of(rng, XML_WORDS, continuous=False)
    path = saved(format_tiger(Treebank.of(Text.from_sentences(trees), "trees")), "")
    assert shapes(read_sentences(path)) == shapes(trees)


def test_dublin_and_stockholm(rng, saved):
    sides = (trees_of(rng, XML_WORDS, continuous=True) for _ in range(2))
    corpus = Corpus.from_pairs(zip(*sides, strict=True))
    links = links_between(rng, [(len(s.phrases), len(t.phrases)) for s, t in corpus])

    def linked_nodes(corpus, links):
        nodes = [(shape(source), shape(target)) for source, target in corpus]
        return [
            sorted((s[i], t[j]) for i, j in own) for (s, t), own in zip(nodes, links, strict=True)
        ]

    path = saved(format_dublin(corpus, Links.from_lists(links)), "")
    banks = read_treebanks(path)
    assert linked_nodes(banks.corpus, read_node_links(path, banks)) == linked_nodes(corpus, links)
    banks = ParallelTreebank.of(corpus)
    path = saved(format_stockholm(banks, Links.from_lists(links), ["a&b", "é"]), "")
    assert list(read_node_links(path, banks)) == links


def test_word_links_and_gold_links(rng, saved):
    links = links_between(rng, [(30, 30)] * 20)
    assert list(read_links(saved(spaced(rng, format_links(p).split()) for p in links))) == links
    sure = [[link for link in pair if rng.random() < 0.5] for pair in links]
    gold = read_gold_links(
        saved(
            spaced(rng, [f"{i}{'-' if (i, j) in own else rng.choice('?p')}{j}" for i, j in pair])
            for pair, own in zip(links, sure, strict=True)
        )
    )
    assert (list(gold.sure), list(gold.possible)) == (sure, links)


def test_giza(rng, saved):
    rows = rows_of(rng, ODD_WORDS, least=1)
    links, lines = links_between(rng, [(len(row), 9) for row in rows]), []
    for number, (row, pair) in enumerate(zip(rows, links, strict=True), 1):
        linked = ["".join(f"{j + 1} " for i, j in pair if i == at) for at in range(-1, len(row))]
        lines += [
            f"# Sentence pair ({number}) source length {len(row)} target length 9",
            " ".join(rng.choices(ODD_WORDS, k=9)),
            " ".join(f"{w} ({{ {js}}})" for w, js in zip(["NULL", *row], linked, strict=True)),
        ]
    assert list(read_links(saved(lines))) == links


def test_arpa(rng, tmp_path):
    """Odd words score as plain ones do in their place."""
    rows, scores = rows_of(rng, range(len(TREE_WORDS))), []
    for words in (TREE_WORDS, [f"w{number}" for number in range(len(TREE_WORDS))]):
        sentences = [Sentence([words[number] for number in row]) for row in rows]
        estimated = estimate(Text.from_sentences(sentences), LanguageModelSettings(3), tmp_path)
        write_arpa(estimated, tmp_path / "model.gz")
        model = LanguageModel(tmp_path / "model.gz")
        scores.append([model.score(sentence.words) for sentence in sentences])
    assert scores[0] == pytest.approx(scores[1])

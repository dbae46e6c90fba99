"""Cutting target words into marked pieces, and joining them."""

import random

import pytest

from treeway import Corpus, Links, Sentence
from treeway.subwords.pieces import Pieces, joined
from treeway.subwords.splitters import SubwordSettings, byte_pairs, counts_of


@pytest.mark.parametrize(
    ("tokens", "words", "places"),
    [
        ("wasi ￭kuna ￭pi .", "wasikunapi .", [0, 0, 0, 1]),
        ("haus￭ tür￭ griff", "haustürgriff", [0, 0, 0]),
        ("￭kuna wasi", "wasi", [-1, 0]),
        ("%s ￭pi 12 ￭pi , ￭pi", "%s 12 ,", [0, -1, 1, -1, 2, -1]),
        ("Term ￭pi haus￭ Term haus￭ .", "Term haus Term haus .", [0, -1, 1, 2, 3, 4]),
        ("a ￭￭b ￭pi ￭￭", "a ￭b ￭", [0, 1, -1, 2]),
    ],
)
def test_pieces_cling_only_to_words_that_may_grow(tokens, words, places):
    assert joined(tokens.split(), {"Term"}) == (words.split(), places)


def test_any_text_comes_back_with_its_links():
    rng = random.Random(0)
    signs = [*"aaakkun'é1￭▁", "o\u0331"]
    words = ["".join(rng.choices(signs, k=rng.randint(1, 7))) for _ in range(300)]
    targets = [Sentence(rng.choices(words, k=rng.randint(0, 6))) for _ in range(200)]
    corpus = Corpus.from_pairs((Sentence(["x", "y"]), target) for target in targets)
    links = Links.from_lists(
        [(i, j) for i in (0, 1) for j in range(len(each)) if rng.random() < 0.4] for each in targets
    )
    split = byte_pairs(counts_of(corpus.target), SubwordSettings(pieces=10))
    pieces = Pieces.of(corpus.target.vocabulary, split)
    cut = pieces.text(corpus.target)
    assert len(cut.ids) > 1.2 * len(corpus.target.ids)
    assert not any(piece.startswith("￭\u0331") for piece in cut.vocabulary)
    for target, old, tokens, new in zip(
        targets, links, cut, pieces.links(links, corpus), strict=True
    ):
        back, places = joined(tokens.words)
        assert back == list(target.words)
        assert new == [(i, at) for i, j in old for at, place in enumerate(places) if place == j]

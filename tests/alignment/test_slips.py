import numpy as np
import pytest

from toy_corpus import toy_corpus
from treeway import Corpus, Sentence
from treeway.alignment import slips
from treeway.alignment.slips import find_slips

CORPUS = toy_corpus(600)


def slipped(*runs):
    partners = np.arange(len(CORPUS))
    for first, end, _ in runs:
        partners[first:end] = 0
    for first, end, offset in runs:
        partners[first + offset : end + offset] = np.arange(first, end)
    return Corpus(CORPUS.source, CORPUS.target.take(partners))


@pytest.mark.parametrize(
    "runs",
    [
        [],
        [(200, 250, -1)],
        [(100, 180, 7), (400, 460, -2)],
        [(100, 300, 1), (300, 450, 2)],
        [(10, 590, 1)],
        [(50, 600, -50)],
    ],
)
def test_each_slip_is_found_with_its_offset(runs):
    found = find_slips(slipped(*runs))
    assert [slip.offset for slip in found] == [offset for *_, offset in runs]
    assert np.allclose(found, runs, rtol=0, atol=2)


def test_a_slip_across_blocks_is_one_slip(monkeypatch):
    monkeypatch.setattr(slips, "_BLOCK", 250)
    monkeypatch.setattr(slips, "_OVERLAP", 50)
    (found,) = find_slips(slipped((150, 500, 1)))
    assert np.allclose(found, (150, 500, 1), rtol=0, atol=2)


def test_pairs_that_match_nothing_are_no_slip():
    assert not find_slips(Corpus(CORPUS.source, toy_corpus(600, seed=1).target))


@pytest.mark.parametrize("words", [[], ["same"]])
def test_a_corpus_that_never_varies_has_none(words):
    assert not find_slips(Corpus.from_pairs([(Sentence(words), Sentence(words))] * 200))


def test_the_words_find_the_ends_where_lengths_and_frequent_words_see_only_the_middle():
    """Most of the slip lies in a list of three-word entries, all of whose words are rare."""
    rng = np.random.default_rng(0)
    entries = [
        tuple(Sentence([f"{side}{word}" for word in words]) for side in "st")
        for words in rng.integers(1000, 1100, (300, 3))
    ]
    prose = list(CORPUS)
    pairs = [*prose[:250], *entries[:150], *prose[250:265], *entries[150:], *prose[265:]]
    corpus, partners = Corpus.from_pairs(pairs), np.arange(len(pairs))
    assert not find_slips(corpus)
    partners[360:450] += 1
    (found,) = find_slips(Corpus(corpus.source, corpus.target.take(partners)))
    assert np.allclose(found, (361, 451, -1), rtol=0, atol=2)

"""What every registered aligner must do, whoever wrote it."""

import random
from dataclasses import replace

import pytest

import treeway
from random_trees import random_sentence
from toy_corpus import share_found, toy_corpus
from treeway import Corpus, Sentence, TreewayError
from treeway.host.aligner_checks import learns
from treeway.host.registry import Kind, Registry

ENTRIES = Registry().entries(Kind.WORD_ALIGNER)
every_aligner = pytest.mark.parametrize("name", [entry.name for entry in ENTRIES])
every_learner = pytest.mark.parametrize("name", [e.name for e in ENTRIES if learns(e.cls)])
PAIRS = 60


def align(corpus, name, jobs=1, **arguments):
    try:
        return list(treeway.align(corpus, aligner=name, jobs=jobs, **arguments))
    except TreewayError as error:
        if "pip install" in str(error):
            pytest.skip(str(error))
        raise


def chain(words):
    return Sentence(words, range(-1, len(words) - 1), ["X"] * len(words), ["dep"] * len(words))


@every_aligner
def test_it_finds_most_true_links(name):
    assert share_found(align(toy_corpus(PAIRS), name), PAIRS) > 0.7


@every_aligner
def test_empty_and_overlong_pairs_keep_their_place_and_change_nothing(name, caplog):
    pairs = list(toy_corpus(PAIRS))
    odd = [(chain([]), pairs[0].target), (pairs[0].source, chain(["chat"] * 201))]
    clean = align(Corpus.from_pairs(pairs), name)
    assert align(Corpus.from_pairs(pairs[:9] + odd + pairs[9:]), name) == [
        *clean[:9],
        [],
        [],
        *clean[9:],
    ]
    assert caplog.text.count("no links for 2 of 62 pairs") == 1


@every_aligner
@pytest.mark.parametrize("lengths", [(1, 1), (1, 30), (30, 1), (0, 0)])
def test_one_lopsided_pair_is_a_corpus(name, lengths):
    rng = random.Random(0)
    pair = tuple(random_sentence(rng, size) for size in lengths)
    assert len(align(Corpus.from_pairs([pair]), name)) == 1


@every_learner
def test_the_number_of_jobs_changes_nothing(name, tmp_path, monkeypatch):
    monkeypatch.setattr("treeway.training.aligning._SHARD_TOKENS", (50, 50))
    corpus = toy_corpus(PAIRS)
    one, two = (align(corpus, name, jobs, save=tmp_path / str(jobs)) for jobs in (1, 2))
    assert one == two
    assert (tmp_path / "1").read_bytes() == (tmp_path / "2").read_bytes()


@every_learner
def test_a_saved_aligner_aligns_old_and_new_text(name, tmp_path):
    corpus = toy_corpus(PAIRS)
    links = align(corpus, name, save=tmp_path / "saved")
    backwards = Corpus.from_pairs(reversed(list(corpus)))  # Its words get other ids.
    assert align(backwards, name, load=tmp_path / "saved") == links[::-1]

    unknown = (chain(["zebra", "sees", "yak"]), chain(["zèbre", "voit", "yack"]))
    new = align(
        Corpus.from_pairs([unknown, *toy_corpus(20, seed=1)]), name, load=tmp_path / "saved"
    )
    assert (1, 1) in new[0]
    assert share_found(new[1:], 20, seed=1) > 0.7


@every_learner
def test_case_is_folded(name):
    corpus = toy_corpus(PAIRS)
    shouted = Corpus.from_pairs(
        (replace(source, words=[w.upper() if n % 2 else w for w in source.words]), target)
        for n, (source, target) in enumerate(corpus)
    )
    assert align(shouted, name) == align(corpus, name)

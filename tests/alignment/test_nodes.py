from types import SimpleNamespace

import numpy as np
import pytest

import treeway
from bracketed import bracketed
from manual import DOCS, RELEASED, plugin_files
from tree_pairs import twin_corpus
from treeway import Corpus, Links, Sentence, TreewayError

CORPUS, _ = twin_corpus(20)


def run(align, corpus=CORPUS, members=(), **arguments):
    mine = type("Mine", (), {"name": "mine", "align": staticmethod(align), **dict(members)})
    plugin = SimpleNamespace(treeway_tree_aligners=treeway.hookimpl(lambda: [mine]))
    arguments = {"aligner": "mine", "jobs": 1, **arguments}
    return treeway.align_trees(corpus, plugins=[plugin], **arguments)


def pairs_seen(corpus, **arguments):
    seen = []
    run(lambda pairs: [seen.append(pair) or [] for pair in pairs], corpus, **arguments)
    return seen


@pytest.mark.parametrize(
    ("align", "members", "message"),
    [
        (lambda pairs: [[(0, 99)]] * len(pairs), {}, "gave the link 0-99 in pair 1"),
        (lambda pairs: [[]], {}, "gave links for 1 of 20 pairs"),
        (lambda pairs: [[0.5]] * len(pairs), {}, r"gave \[0.5\] for pair 1"),
        (lambda pairs: None, {}, "must give links"),
        (lambda pairs: 1 / 0, {}, "ZeroDivisionError"),
        (print, {"fit": lambda *_: {"a": object()}}, "`fit` returned"),
        (print, {"parts": "primes"}, "`parts` must be a list"),
        (print, {"parts": ["mine"]}, "is a part of itself"),
    ],
)
def test_a_broken_plugin_is_named(align, members, message):
    with pytest.raises(TreewayError, match=f"the tree aligner 'mine'.*{message}"):
        run(align, members=members)


def test_an_outside_aligner_can_be_a_part_and_is_needed_after_saving(tmp_path):
    options = {"union": {"second": "mine"}}
    links = run(
        lambda pairs: [[(0, 5)]] * len(pairs), aligner="union", options=options, save=tmp_path / "a"
    )
    primes = treeway.align_trees(CORPUS, aligner="primes", jobs=1)
    assert list(links) == [sorted({*pair, (0, 5)}) for pair in primes]
    with pytest.raises(TreewayError, match="needs the plugin 'mine'"):
        treeway.align_trees(CORPUS, load=tmp_path / "a")


def test_given_word_links_make_the_lexicon():
    source, target = bracketed("(NP (A Big) (A big))"), bracketed("(NP (A grand))")
    [pair] = pairs_seen(Corpus.from_pairs([(source, target)]), links=Links.from_lists([[(0, 0)]]))
    assert pair.posteriors.tolist() == [[1], [0]]
    assert pair.direct[:2].tolist() == [[0.5, 0.5], [0.5, 0.5]]
    assert pair.inverse[:, 0].tolist() == [1, 1, 0]


def test_extra_text_and_a_saved_aligner_teach_the_words(tmp_path):
    crossed = Corpus.from_pairs([(bracketed("(S (N a) (N b))"), bracketed("(S (N 98) (N 97))"))])
    text = Corpus.from_pairs((Sentence([e]), Sentence([str(ord(e))])) for e in "ab" * 20)
    [pair] = pairs_seen(crossed, text=text, save=tmp_path / "saved")
    [later] = pairs_seen(crossed, load=tmp_path / "saved")
    assert pair.word_links == later.word_links == [(0, 1), (1, 0)]
    assert 0.5 < pair.posteriors[0, 1] <= 1
    assert np.allclose(pair.direct, later.direct, atol=0.05)


def test_an_empty_pair_keeps_its_place(caplog):
    corpus = Corpus.from_pairs([CORPUS[0], (bracketed("(())"), CORPUS[1].target), CORPUS[2]])
    assert list(run(lambda pairs: [[(0, 0)]] * len(pairs), corpus)) == [[(0, 0)], [], [(0, 0)]]
    assert "the first is pair 2" in caplog.text


def test_dependency_trees_are_projected_with_their_relations():
    sentence = Sentence(["a", "cat", "ate"], [1, 2, -1], ["D", "N", "V"], ["det", "nsubj", "root"])
    [pair] = pairs_seen(Corpus.from_pairs([(sentence, sentence)]))
    assert pair.source.phrases.edges == ("det", "HD", "HD", "nsubj", "root")


def test_a_damaged_file_is_refused(tmp_path):
    treeway.align_trees(CORPUS, aligner="primes", save=tmp_path / "saved", jobs=1)
    (tmp_path / "saved").write_bytes((tmp_path / "saved").read_bytes()[:-99])
    with pytest.raises(TreewayError, match="damaged or is not a saved tree aligner"):
        treeway.align_trees(CORPUS, load=tmp_path / "saved")


@pytest.mark.parametrize(
    ("page", "name"),
    [
        (DOCS / "plugins.md", "seen-labels"),
        (RELEASED / "docs" / "tree-aligners.md", "seen-labels"),
        (RELEASED / "docs" / "tree-aligners.md", "same-size"),
    ],
)
def test_the_documented_plugins_work(page, name, tmp_path):
    (tmp_path / "gold").write_text("0-0\n" * len(CORPUS))
    gold = tmp_path / "gold" if name == "seen-labels" else None
    links = treeway.align_trees(
        CORPUS, aligner=name, gold=gold, plugins=plugin_files(page, tmp_path)
    )
    assert all(links)

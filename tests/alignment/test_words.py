from types import SimpleNamespace

import numpy as np
import pytest
from scipy.sparse import coo_array

import treeway
from toy_corpus import toy_corpus
from treeway import Corpus, Links, Sentence, TreewayError
from treeway.errors import PluginError


def corpus_of(*pairs):
    return Corpus.from_pairs([Sentence(side.split()) for side in pair] for pair in pairs)


CORPUS = corpus_of(("a b", "x y"), ("", "x"), ("b", "y z"))


def plugin(**members):
    cls = type("Mine", (), {"name": "mine", **members})
    return SimpleNamespace(treeway_word_aligners=treeway.hookimpl(lambda: [cls]))


def align(corpus=CORPUS, arguments=None, **members):
    arguments = arguments or {}
    return list(treeway.align(corpus, aligner="mine", plugins=[plugin(**members)], **arguments))


def nothing(self, corpus, state):
    return [[]] * len(corpus)


EM = {
    "iterations": 2,
    "start": lambda self, corpus: {},
    "count": lambda self, shard, state, iteration: {},
    "update": lambda self, state, counts, iteration: {},
    "align": nothing,
}


def test_links_come_out_sorted_and_distinct_whether_lists_or_arrays():
    lists = [[(1, 0), (np.int64(0), 1), (1, 0)], {(0, 1)}]
    arrays = Links(np.array([1, 0, 1, 0]), np.array([0, 1, 0, 1]), np.array([0, 3, 4]))
    expected = [[(0, 1), (1, 0)], [], [(0, 1)]]
    assert align(align=lambda self, corpus: iter(lists)) == expected
    assert align(align=lambda self, corpus: arrays) == expected


@pytest.mark.parametrize(
    ("returned", "message"),
    [
        (None, "must give links for each pair, not None"),
        ([[]], "gave links for 1 of 2 pairs"),
        ([[]] * 3, "more than its 2 pairs"),
        ([[], [(1, 0)]], "the link 1-0 in pair 3, which has 1 source and 2 target words"),
        ([[(-1, 0)], []], "the link -1-0 in pair 1"),
        ([[], [(0.0, 1)]], "for pair 3; it must give a list of"),
        ([(0, 0), (0, 0)], "for pair 1; it must give a list of"),
        (Links(np.int32([0]), np.int32([0]), np.int64([0, 2, 1])), "do not fit together"),
    ],
)
def test_wrong_links_are_blamed_on_the_aligner(returned, message):
    with pytest.raises(PluginError, match=f"the aligner 'mine'.*{message}"):
        align(align=lambda self, corpus: returned)


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize(
    ("members", "message"),
    [
        ({"count": lambda *_: 1 / 0}, r"failed: ZeroDivisionError.*test_words\.py"),
        ({"align": lambda *_: ([][0] for _ in "x")}, "failed: IndexError"),
        ({"count": lambda *_: None}, "`count` must return named arrays"),
        ({"count": lambda *_: {"c": np.nan}}, "the count 'c' is not a number"),
        ({"count": lambda _, shard, *__: {"c": np.ones(len(shard))}}, "in one shard"),
        ({"start": lambda *_: None}, "`start` must return named arrays"),
        ({"update": lambda *_: {"t": {"a": 1}}}, "`update` returned 't'"),
        ({"fit": lambda *_: {"t": np.array([{}])}}, "`fit` returned 't'"),
    ],
)
def test_faults_in_learning_are_blamed_on_the_aligner(members, message, jobs):
    with pytest.raises(PluginError, match=f"the aligner 'mine'.*{message}"):
        align(toy_corpus(400), {"jobs": jobs}, **EM | members)


def test_half_of_the_em_protocol_is_named():
    with pytest.raises(PluginError, match="needs `start`"):
        align(**{name: member for name, member in EM.items() if name != "start"})


def test_update_gets_dense_and_sparse_counts_summed_over_the_shards():
    corpus, seen = toy_corpus(700), []
    size = len(corpus.source.vocabulary)

    def count(self, shard, state, iteration):
        ids = shard.source.ids
        words = coo_array((np.ones(len(ids)), (ids, ids % 2)), shape=(size, 2))
        return {"shards": 1, "words": words, "so_far": state["updates"] * len(shard)}

    def update(self, state, counts, iteration):
        seen.append(counts)
        return {"updates": iteration + 1}

    members = {"start": lambda *_: {"updates": 0}, "count": count, "update": update}
    align(corpus, {"jobs": 2}, **EM | members)
    assert seen[0]["shards"] > 1
    assert seen[0]["words"].sum(axis=1).tolist() == np.bincount(corpus.source.ids).tolist()
    assert [counts["so_far"] for counts in seen] == [0, 700]


def test_an_option_named_seed_gets_the_runs_seed():
    def __init__(self, seed: int = 0):
        self.seed = seed

    members = {"__init__": __init__, "align": lambda self, corpus: [[(0, self.seed)]] * 2}
    assert align(CORPUS, {"seed": 1}, **members)[0] == [(0, 1)]


def test_new_text_keeps_the_ids_of_training(tmp_path):
    def known_words(self, shard, state):
        seen.append((shard.source.ids.tolist(), shard[0].source.words, int(state["size"])))
        return nothing(self, shard, state)

    members = {
        "fit": lambda _, corpus: {"size": len(corpus.source.vocabulary)},
        "align": known_words,
    }
    seen = []
    align(CORPUS, {"save": tmp_path / "saved"}, **members)
    align(corpus_of(("c b a", "x")), {"load": tmp_path / "saved"}, **members)
    assert seen[-1] == ([2, 1, 0], ("c", "b", "a"), 2)
    with pytest.raises(TreewayError, match="needs the plugin 'mine'"):
        treeway.align(CORPUS, load=tmp_path / "saved")


def test_an_aligner_without_state_cannot_be_saved(tmp_path):
    with pytest.raises(TreewayError, match="keeps nothing to save"):
        align(CORPUS, {"save": tmp_path / "saved"}, align=lambda self, corpus: [[], []])
    assert not list(tmp_path.iterdir())


def test_options_for_another_aligner_are_refused():
    with pytest.raises(TreewayError, match="'hmm' takes no part in this run"):
        treeway.align(CORPUS, aligner="ibm1", options={"hmm": {"prior": 0}})

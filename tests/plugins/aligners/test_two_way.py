import random
from collections import Counter, defaultdict

import numpy as np
import pytest

import treeway
from random_trees import random_sentence
from toy_corpus import toy_corpus
from treeway import Corpus, Sentence, TreewayError
from treeway_plugins.aligners.counts import summed
from treeway_plugins.aligners.diagonal import Diagonal
from treeway_plugins.aligners.grid import Grid
from treeway_plugins.aligners.hmm import HMM
from treeway_plugins.aligners.ibm import Model1, Model2
from treeway_plugins.aligners.lexicon import Lexicon
from treeway_plugins.arrays import part


def noise(pairs=40):
    rng = random.Random(1)
    return Corpus.from_pairs(
        [random_sentence(rng, rng.randint(1, 14), "abcdefghijkl") for _ in "ef"]
        for _ in range(pairs)
    )


def align(corpus, name, **options):
    return treeway.align(corpus, aligner=name, options={name: options}, jobs=1)


@pytest.mark.parametrize("corpus", [toy_corpus(40), noise()], ids=["toy", "noise"])
@pytest.mark.parametrize(
    "model",
    [
        Model1(model1_iterations=12),
        Model2(model1_iterations=0, model2_iterations=12, prior=0),
        HMM(model1_iterations=0, hmm_iterations=12, prior=0),
        Diagonal(iterations=12, prior=0),
    ],
    ids=lambda model: model.name,
)
def test_em_never_lowers_the_likelihood(model, corpus):
    state, likelihoods = model.start(corpus), []
    for iteration in range(model.iterations):
        counts = summed([model.count(corpus, state, iteration)])
        likelihoods.append([counts["forward.log_likelihood"], counts["reverse.log_likelihood"]])
        state = model.update(state, counts, iteration)
    gains = np.diff(likelihoods, axis=0)
    assert gains.min() > -1e-3  # The rounding of single precision.
    assert gains[0].min() > 1


def test_model_1_equals_the_textbook_loop():
    corpus, t = noise(10), defaultdict(lambda: 1.0)
    for _ in range(4):
        counts, totals = Counter(), Counter()
        for source, target in corpus:
            for f in target.words:
                total = sum(t[e, f] for e in [None, *source.words])
                for e in [None, *source.words]:
                    counts[e, f] += t[e, f] / total
                    totals[e] += t[e, f] / total
        t = {(e, f): count / totals[e] for (e, f), count in counts.items()}

    model = Model1(symmetrise="forward")
    state = model.start(corpus)
    for iteration in range(3):
        state = model.update(state, summed([model.count(corpus, state, iteration)]), iteration)
    lexicon, grid = Lexicon.from_state(part("forward", state)), Grid.of(corpus, fold_case=True)
    cells = [t[e, f] for source, target in corpus for f in target.words for e in source.words]
    null = [t[None, f] for _, target in corpus for f in target.words]
    assert lexicon.given_source(lexicon.pairs.entries(grid)) == pytest.approx(cells, abs=1e-5)
    assert lexicon.given_null(grid) == pytest.approx(null, abs=1e-5)


@pytest.mark.parametrize("name", ["hmm", "agreement"])
@pytest.mark.parametrize(("direction", "side"), [("forward", 1), ("reverse", 0)])
def test_one_direction_gives_each_word_that_it_generates_one_link_at_most(name, direction, side):
    ends = [[link[side] for link in pair] for pair in align(noise(), name, symmetrise=direction)]
    assert any(ends)
    assert all(len(set(pair)) == len(pair) for pair in ends)


@pytest.mark.parametrize("name", ["hmm", "agreement"])
def test_cohesion_drops_links_until_the_rest_are_cohesive(name):
    corpus = noise()
    free, held = align(corpus, name), align(corpus, name, cohesion=True)
    assert all(set(few) <= set(many) for few, many in zip(held, free, strict=True))
    assert 0 < len(held.source) < len(free.source)
    again = treeway.cohesive_links(corpus, held, np.ones(len(held.source), np.float32))
    assert list(again) == list(held)


def test_cohesion_asks_for_trees():
    with pytest.raises(TreewayError, match=r"hmm\.cohesion needs source trees"):
        align(Corpus.from_pairs([(Sentence(["a"]), Sentence(["b"]))]), "hmm", cohesion=True)


def test_a_negative_option_is_refused():
    with pytest.raises(TreewayError, match=r"hmm\.hmm_iterations must be 0 or more"):
        align(noise(), "hmm", hmm_iterations=-1)


def test_case_can_tell_words_apart():
    pairs = [("a", "x"), ("A", "y")] * 5 + [("a A", "y x")]
    corpus = Corpus.from_pairs([Sentence(side.split()) for side in pair] for pair in pairs)
    assert align(corpus, "ibm1", fold_case=False)[-1] == [(0, 1), (1, 0)]


def test_a_direction_that_was_not_trained_cannot_be_used(tmp_path):
    forward = {"ibm1": {"symmetrise": "forward"}}
    treeway.align(noise(), aligner="ibm1", options=forward, save=tmp_path / "saved")
    with pytest.raises(TreewayError, match="trained without the reverse direction"):
        treeway.align(noise(), options={"ibm1": {"symmetrise": "union"}}, load=tmp_path / "saved")

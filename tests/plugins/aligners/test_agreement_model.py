"""The default aligner's kernels, against their formulas."""

from itertools import product

import numpy as np
import pytest

from toy_corpus import toy_corpus
from treeway import Corpus, Sentence, TreewayError
from treeway.alignment.em import run_em
from treeway_plugins.aligners.agreement import aligner, jumps, lexicon
from treeway_plugins.aligners.agreement.aligner import Agreement
from treeway_plugins.aligners.agreement.jumps import Jumps
from treeway_plugins.aligners.agreement.lexicon import BackoffLexicon
from treeway_plugins.aligners.forward_backward import REACH
from treeway_plugins.aligners.grid import Grid


def trained(corpus, **options):
    return run_em(Agreement(**options), corpus, corpus.shards(100), "it", jobs=1)


@pytest.mark.parametrize(("size", "length"), [(1, 1), (3, 4), (12, 3)])
def test_posteriors_and_counts_are_sums_over_all_alignments(size, length):
    rng = np.random.default_rng(size)
    model = Jumps(*(rng.uniform(0.3, 2, a.shape).astype("f") for a in vars(Jumps.start()).values()))
    model.own[:, -1] = model.after[:, -1] = 1
    odds = rng.uniform(0.3, 3, (length, size)).astype("f")
    source, target = np.arange(size, dtype="i"), np.arange(length, dtype="i")

    def jump(place, i):
        columns = np.clip(np.arange(size + 1) + 1 - place, -REACH, REACH) + REACH
        weights = model.weights[place, columns] / np.bincount(columns)[columns]
        return weights[i] / weights.sum(), (place, columns[i])

    linked, taken, moves, total = 0 * odds, 0 * model.weights, 0 * model.own, 0
    for links in product([None, *range(size)], repeat=length):
        place, weight, steps, made = 0, 1.0, [], []
        for j, i in enumerate(links):
            if i is None:
                move, weight = 6, weight * jumps._NULL_ODDS
            else:
                move = i + 3 - place if -2 <= i + 1 - place <= 3 else 7
                chance, step = jump(place, i)
                place, weight, steps = i + 1, weight * chance * odds[j, i], [*steps, step]
            weight *= model.own[j, move] * model.after[j - 1, move]
            made.append(move)
        chance, step = jump(place, size)
        total += (weight := weight * chance)
        np.add.at(taken, tuple(np.transpose([*steps, step])), weight)
        moves[target, made] += weight
        for j, i in enumerate(links):
            linked[j, i or 0] += weight * (i is not None)

    grid = Grid.of(Corpus.from_pairs([(Sentence(["e"] * size), Sentence(["f"] * length))]), True)
    found, counts = model.expect(grid, odds.ravel(), source, target)
    assert np.allclose(found, linked.ravel() / total, atol=1e-3)
    assert np.allclose(counts["taken"], taken / total, atol=1e-3)
    assert np.allclose(counts["own"], moves / total, atol=1e-3)
    assert np.allclose(counts["offered"].sum(axis=1), taken.sum(axis=1) / total, atol=1e-3)
    turned, _ = model.expect(grid, odds.ravel(), source, target, transposed=True)
    assert np.array_equal(turned, grid.transpose(found))


def test_odds_back_off_level_by_level():
    corpus = toy_corpus(30)
    table, grid = BackoffLexicon.from_state(trained(corpus)), Grid.of(corpus, True)
    source, target = table.tokens(corpus.source, corpus.target, True)
    forward, reverse = table.odds(grid, source, target)
    links = np.zeros((len(table.source_links), len(table.target_links)))
    links[np.repeat(np.arange(len(links)), np.diff(table.starts)), table.columns] = table.links

    i, j = grid.tokens(np.arange(grid.size))
    e, f = source[i], target[j]
    shared = np.bitwise_count(e["signature"] & f["signature"]).sum(axis=1)
    below, above = lexicon._spelling_odds()[shared, e["signature_size"] + f["signature_size"]].T
    one = other = below * table.affinities[e["classes"], f["classes"]].prod(axis=1)
    for a, b, mass in zip(e["forms"].T, f["forms"].T, lexicon._STRENGTHS, strict=True):
        one = (links[a, b] * table.target.rarities[b] + mass * one) / (table.source_links[a] + mass)
        other = links[a, b] * table.source.rarities[a] + mass * other
        other /= table.target_links[b] + mass
    assert np.allclose(forward, one * above, rtol=1e-4, atol=1e-6)
    assert np.allclose(grid.reverse.transpose(reverse), other * above, rtol=1e-4, atol=1e-6)


def test_words_outside_the_samples_are_learnt_and_only_linked_words_are_kept(monkeypatch):
    monkeypatch.setattr(aligner, "_FIRST_CELLS", 300)
    rng = np.random.default_rng(0)
    english = [f"{n * 37 % 1000:03}" for n in range(60)]
    french = ["".join(chr(ord(c) + 49) for c in word) for word in english]
    rows = [rng.choice(60, 5, replace=False) for _ in range(300)]
    corpus = Corpus.from_pairs(
        (Sentence([english[n] for n in row]), Sentence([french[n] for n in row])) for row in rows
    )
    state = trained(corpus, sample=300)
    assert list(Agreement().align(corpus, state)) == [[(i, i) for i in range(5)]] * 300
    assert len(state["table.links"]) < 4 * 2 * 60


@pytest.mark.parametrize("name", ["table.columns", "table.starts", "source.classes"])
def test_a_damaged_state_is_refused_before_a_kernel_reads_it(name):
    state = trained(toy_corpus(10))
    with pytest.raises(TreewayError, match="damaged"):
        Agreement().align(toy_corpus(10), {**state, name: state[name] + 10**6})


def test_the_lexicon_does_not_depend_on_how_many_entries_are_worked_on_at_once(monkeypatch):
    corpus = toy_corpus(30)
    whole = trained(corpus, model1_iterations=1, hmm_iterations=1)
    monkeypatch.setattr(lexicon, "_ENTRIES_AT_ONCE", 10)
    assert len(whole["table.links"]) > 100
    for name, array in trained(corpus, model1_iterations=1, hmm_iterations=1).items():
        assert np.array_equal(array, whole[name]), name

import math
import random
from collections import Counter
from functools import cache

import numpy as np
import pytest

from treeway import Sentence, Text, TreewayError
from treeway.formats.arpa import write_arpa
from treeway.formats.sentences import read_text
from treeway.lm.estimation import estimate
from treeway.lm.kneser_ney import FIXED_DISCOUNTS
from treeway.lm.model import LanguageModel
from treeway.lm.settings import LanguageModelSettings

SETTINGS = [(2, ()), (3, ()), (6, ()), (3, (0, 0, 1)), (4, (1, 1, 2))]


def random_sentences(seed, count):
    rng = random.Random(seed)
    words, weights = [f"w{n}" for n in range(150)], [n**-1.3 for n in range(1, 151)]
    return [rng.choices(words, weights, k=rng.randrange(9)) for _ in range(count)]


def text_of(sentences):
    return Text.from_sentences(map(Sentence, sentences))


def trained(text, settings, folder):
    write_arpa(estimate(text, settings, folder), folder / "model.arpa")
    return LanguageModel(folder / "model.arpa")


def oracle(sentences, order, prune):
    """The log10 probability of a sentence, straight from the definition."""
    padded = [("<s>", *words, "</s>") for words in sentences]
    seen = Counter(
        s[i : i + n] for s in padded for n in range(1, order + 1) for i in range(len(s) - n + 1)
    )
    preceded = Counter(gram[1:] for gram in seen)
    del seen["<s>",]
    adjusted = {g: seen[g] if len(g) == order or g[0] == "<s>" else preceded[g] for g in seen}
    thresholds = [*prune, *[max(prune, default=0)] * order]
    kept = {g for g in seen if seen[g] > thresholds[len(g) - 1]} | {("</s>",), ("<unk>",)}

    @cache
    def discount(n, count):
        t = Counter(a for gram, a in adjusted.items() if len(gram) == n)
        found = [0]
        if t[1] and t[2] and t[3]:
            found = [k - (k + 1) * t[1] / (t[1] + 2 * t[2]) * t[k + 1] / t[k] for k in (1, 2, 3)]
        return (found if min(found) > 0 else [0.5, 1, 1.5])[min(count, 3) - 1]

    @cache
    def shares(context):
        counts = {gram: a for gram, a in adjusted.items() if gram[:-1] == context}
        total = sum(counts.values())
        return {g[-1]: (a - discount(len(g), a)) / total for g, a in counts.items() if g in kept}

    def probability(word, context):
        lower = probability(word, context[1:]) if context else 1 / sum(len(g) == 1 for g in kept)
        return shares(context).get(word, 0) + (1 - sum(shares(context).values())) * lower

    def score(words):
        s = ("<s>", *(word if (word,) in kept else "<unk>" for word in words), "</s>")
        contexts = [s[max(0, i - order + 1) : i] for i in range(1, len(s))]
        return sum(map(math.log10, map(probability, s[1:], contexts)))

    return score


@pytest.mark.parametrize("size", [4, 300])
@pytest.mark.parametrize(("order", "prune"), SETTINGS)
def test_scores_equal_the_definition(tmp_path, size, order, prune):
    sentences = random_sentences(1, size)
    model = trained(text_of(sentences), LanguageModelSettings(order, prune), tmp_path)
    expected = oracle(sentences, order, prune)
    for words in sentences[:20] + random_sentences(2, 20):
        assert model.score(words) == pytest.approx(expected(words), abs=1e-4)


@pytest.mark.parametrize(("order", "prune"), SETTINGS)
def test_every_distribution_sums_to_one(tmp_path, order, prune):
    text = text_of(random_sentences(3, 300))
    model = trained(text, LanguageModelSettings(order, prune), tmp_path)
    words = [word for word in text.vocabulary if word in model.kenlm] + ["</s>", "<unk>"]
    for history in random_sentences(3, 10) + random_sentences(4, 10):
        state, spare = model.new_state(), model.new_state()
        model.kenlm.BeginSentenceWrite(state)
        for word in history:
            model.kenlm.BaseScore(state, word, spare)
            state, spare = spare, state
        total = sum(10 ** model.kenlm.BaseScore(state, word, spare) for word in words)
        assert total == pytest.approx(1, abs=1e-4)


def test_a_text_shorter_than_the_order_gets_fixed_discounts_and_one_notice(tmp_path, caplog):
    model = estimate(text_of([["tea"]]), LanguageModelSettings(), tmp_path)
    assert model.counts == [4, 2, 1, 0, 0]
    assert set(model.discounts) == {FIXED_DISCOUNTS}
    assert len(caplog.messages) == 1
    write_arpa(model, tmp_path / "model.arpa")
    score = LanguageModel(tmp_path / "model.arpa").score(["tea"])
    assert score == pytest.approx(oracle([["tea"]], 5, ())(["tea"]), abs=1e-4)


def test_words_of_the_vocabulary_that_do_not_occur_are_left_out(tmp_path):
    part = text_of([["a"], ["b", "c"]]).take(np.array([1]))
    assert estimate(part, LanguageModelSettings(), tmp_path).words == [
        "<unk>",
        "<s>",
        "</s>",
        "b",
        "c",
    ]


def test_a_text_without_words_is_refused(tmp_path):
    with pytest.raises(TreewayError, match="without words"):
        estimate(text_of([[]]), LanguageModelSettings(), tmp_path)


@pytest.mark.parametrize(
    "options",
    [{"order": 1}, {"order": 7}, {"order": 2.0}]
    + [{"prune": prune} for prune in [(1, 0), (-1,), (0,) * 6, "often"]],
)
def test_bad_settings_are_refused(options):
    with pytest.raises(TreewayError, match=r"order must be|pruning"):
        LanguageModelSettings(**options)


@pytest.mark.parametrize("prune", ["0,0,1", "0 0 1", [0, 0, 1]])
def test_pruning_may_come_as_text_or_as_a_list(prune):
    assert LanguageModelSettings(prune=prune) == LanguageModelSettings(prune=(0, 0, 1))


def test_multi30k_gives_the_figures_of_lmplz(shared_data, tmp_path):
    estimated = estimate(
        read_text(shared_data / "multi30k/train.fr"), LanguageModelSettings(), tmp_path
    )
    assert estimated.counts == [11_222, 74_209, 166_096, 243_085, 283_764]
    assert estimated.discounts[0] == pytest.approx((0.58977, 1.10172, 1.70505), abs=1e-5)
    write_arpa(estimated, tmp_path / "model.arpa")
    model = LanguageModel(tmp_path / "model.arpa")
    held_out = read_text(shared_data / "multi30k/val.fr")
    total = sum(model.score(sentence.words) for sentence in held_out)
    assert 10 ** (-total / (len(held_out.ids) + len(held_out))) == pytest.approx(22.850, abs=0.001)

import random
from collections import Counter, defaultdict
from dataclasses import replace
from functools import cache
from itertools import permutations, product

import numpy as np
import pytest

import treeway
from random_trees import ancestors, random_heads
from treeway import Sentence
from treeway.lm.model import LanguageModel
from treeway.search.cover import target_tree
from treeway.search.feature_set import FeatureSet
from treeway.search.kernels import Forest, Stage, best_derivations
from treeway.search.settings import SearchSettings
from treeway_plugins.features.kernels import LanguageModelFeature

NO_PRUNING = SearchSettings(beam=10**6, edges=10**6, translations=2, arc_rules=2, path_rules=2)
SHORT = [
    Sentence(["a", "red", "apple"], [2, 2, -1], ["DT", "JJ", "NN"], ["det", "amod", "root"]),
    Sentence(["in", "the", "kitchen"], [-1, 2, 0], ["IN", "DT", "NN"], ["root", "det", "pobj"]),
    Sentence(
        ["the", "cat", "drinks", "kvass"], [1, 2, -1, 2], ["DT", "NN", "VBZ", "NN"],
        ["det", "nsubj", "root", "dobj"],
    ),
    Sentence(
        ["the", "small", "black", "cat"], [3, 3, 3, -1], ["DT", "JJ", "JJ", "NN"],
        ["det", "amod", "amod", "root"],
    ),
]  # fmt: skip


@pytest.fixture(scope="module")
def decoder(demo_model):
    return treeway.load(demo_model)._decoder


@pytest.fixture(scope="module")
def language_model(demo_model):
    return LanguageModel(demo_model / "language-model")


def derivations(forest):
    """Every derivation, as its words, its rules and its joins."""
    edges = defaultdict(list)
    for head, *edge in forest.list_edges():
        edges[head].append(edge)

    @cache
    def of(item):
        found = []
        for tails, target, rule, join in edges[item]:
            for children in product(*map(of, tails)):
                words = [children[-1 - s][0] if s < 0 else (forest.word(s),) for s in target]
                rules = sum((child[1] for child in children), (rule,) * (rule >= 0))
                joins = sum((child[2] for child in children), (join,) * (join >= 0))
                found.append((sum(words, ()), rules, joins))
        return found

    return of(forest.goal)


@pytest.mark.parametrize(
    ("sentence", "breaks"), [*((sentence, False) for sentence in SHORT), (SHORT[0], True)]
)
def test_without_pruning_the_search_equals_enumeration(sentence, breaks, decoder, language_model):
    decoder = replace(decoder, settings=replace(NO_PRUNING, breaks=breaks))
    forest = decoder.forest(sentence)
    weights = decoder.features.weights(decoder.weights)
    rule_scores, join_scores = np.zeros(len(forest.rules)), np.zeros(len(forest.joins))
    for feature in decoder.features.features:
        own = [weights[feature.name][name] for name in feature.weights]
        scorer = feature.scorer(forest)
        if scorer.rules is not None:
            rule_scores += scorer.rules @ own
        if scorer.joins is not None:
            join_scores += scorer.joins @ own
    best = {}
    for words, rules, joins in derivations(forest):
        score = sum(rule_scores[rule] for rule in rules) + sum(join_scores[join] for join in joins)
        best[words] = max(best.get(words, -np.inf), score)
    for words in best:
        best[words] += weights["language-model"]["log10"] * language_model.score(words)

    found = decoder.decode(sentence, 10**5)
    assert len(found) == len(best) > 1
    assert {each.words: each.score for each in found} == pytest.approx(best, abs=1e-3)
    assert [each.score for each in found] == pytest.approx(sorted(best.values())[::-1], abs=1e-3)


def test_breaks_reach_the_order_that_a_wrong_parse_forbids(decoder):
    """The noun must come between two words that the parser has made one subtree."""
    wrong = replace(SHORT[0], heads=[1, 2, -1])
    wanted = ("une", "pomme", "rouge")
    for breaks in (False, True):
        settings = replace(decoder.settings, breaks=breaks)
        found = replace(decoder, settings=settings).decode(wrong, 1000)
        whole = [each for each in found if each.words == wanted]
        assert any(any(each.features["breaks"]) for each in whole) == breaks


def allowed_outputs(sentence, claims):
    """What the claims allow, in any order of the siblings that no one rule orders."""
    pairs = [
        (one, other)
        for one, other in permutations(range(len(sentence)), 2)
        if one < other and sentence.heads[one] == sentence.heads[other]
    ]
    orders = (dict(zip(pairs, nearer, strict=True)) for nearer in product(*pairs))
    settled = ({(target_tree.NEARER, *p): w for p, w in order.items()} | claims for order in orders)
    return {target_tree.read_off(target_tree.in_order(sentence, each), each) for each in settled}


@pytest.mark.parametrize("sentence", SHORT, ids=lambda sentence: " ".join(sentence.words))
def test_every_derivation_is_a_cover_without_conflicts(sentence, decoder):
    forest = replace(decoder, settings=NO_PRUNING).forest(sentence)
    matches, all_claims = forest.rules, []
    for rule, first, last, top in zip(
        matches, matches.first, matches.last, matches.top, strict=True
    ):
        path = {top} | set(ancestors(sentence.heads, first)) ^ set(ancestors(sentence.heads, last))
        all_claims.append(
            target_tree.claims_of(rule, sorted(map(int, path)), forest.source.copy_of)
        )
    found = derivations(forest)
    assert any(matches.sizes[list(rules)].max() > 2 for _, rules, _ in found)
    for words, rules, _ in random.Random(1).sample(found, min(len(found), 1500)):
        claims = {claim for rule in rules for claim in all_claims[rule].items()}
        assert len(claims) == len(dict(claims))
        arcs = Counter(
            key for rule in rules for key in all_claims[rule] if key[0] == target_tree.ARC
        )
        assert list(arcs.values()) == [1] * (len(sentence) - 1)
        assert words in allowed_outputs(sentence, dict(claims))


def random_forest(rng, decoder, words):
    """Edges with up to four tails and words anywhere, as phrases and tree rules have them."""
    template = decoder.forest(SHORT[2])
    forest = Forest(template.source, template.rules, template.source.symbols.target)
    for start in range(4):
        for end in range(start + 1, 5):
            for _ in range(2):
                cuts = sorted(rng.sample(range(start + 1, end), rng.randint(0, end - start - 1)))
                spans = list(zip([start, *cuts], [*cuts, end], strict=True)) if cuts else []
                target = [-1 - tail for tail in range(len(spans))]
                target += [forest.word_id(word) for word in rng.choices(words, k=rng.randint(0, 3))]
                rng.shuffle(target)
                item = forest.new_item(forest.cell(start, end, Stage.OPEN))
                forest.add_edge(item, [forest.closed_item(*span) for span in spans], target)
                forest.add_edge(forest.closed_item(start, end), [item], [-1])
    return forest


def check_language_model_search(decoder, model, words):
    rng = random.Random(2)
    feature = LanguageModelFeature()
    feature.load(treeway.Resources({}, model))
    for _ in range(100):
        forest = random_forest(rng, decoder, words)
        features = FeatureSet([feature])
        scorer = features.combined(features.scorers([forest])[0], forest, np.ones(1))
        listed = best_derivations(scorer, 10**6, 10**6, 10**5)
        found = {tuple(map(forest.word, listed.words[n])): s for n, s in enumerate(listed.scores)}
        expected = {words: model.score(words) for words, _, _ in derivations(forest)}
        assert found == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("mapped", [False, True])
@pytest.mark.parametrize("order", [2, 3, 6])
def test_any_forest_is_searched_exactly_with_any_order(order, mapped, decoder, tmp_path):
    """The search reads a mapped model's tables itself, and must agree with KenLM."""
    from treeway.formats.arpa import write_arpa
    from treeway.lm.estimation import estimate
    from treeway.lm.probing import write_probing
    from treeway.lm.settings import LanguageModelSettings

    rng, words = random.Random(order), ["a", "b", "<s>", "</s>"]
    text = treeway.Text.from_sentences(Sentence(rng.choices(words, k=9)) for _ in range(150))
    estimated = estimate(text, LanguageModelSettings(order, (0, 1)), tmp_path)
    (write_probing if mapped else write_arpa)(estimated, tmp_path / "lm")
    model = LanguageModel(tmp_path / "lm")
    assert (model.tables is not None) == mapped
    check_language_model_search(decoder, model, [*words * 3, "unseen"])


def test_a_model_from_another_tool_is_scored_exactly(decoder, shared_data):
    model = LanguageModel(shared_data / "formats" / "lm.srilm-style.5gram.arpa")
    check_language_model_search(decoder, model, ["the", "of", "european", "union", "is", ",", "it"])


def test_reported_values_are_kenlms_and_add_up_to_the_score(decoder, language_model, demo_test):
    for sentence in demo_test.source:
        found = decoder.decode(sentence, 20)
        assert len({each.words for each in found}) == len(found) > 1
        for each in found:
            (reported,) = each.features["language-model"]
            assert reported == pytest.approx(language_model.kenlm.score(each.text), abs=1e-3)
            values = [value for own in each.features.values() for value in own]
            assert each.score == pytest.approx(decoder.weights @ values, abs=1e-2)


def test_the_tightest_pruning_still_translates_any_tree(decoder, demo_corpus):
    rng = random.Random(3)
    decoder = replace(decoder, settings=SearchSettings(beam=1, edges=1))
    for sentence in demo_corpus.source:
        shuffled = replace(sentence, heads=random_heads(rng, len(sentence)))
        assert decoder.decode(sentence, 1)[0].words
        assert decoder.decode(shuffled, 1)[0].words


def test_shorter_sentences_rerank_fewer_down_to_half():
    assert [SearchSettings().reranked(words) for words in (1, 20, 25, 99)] == [50, 80, 100, 100]
    assert SearchSettings(rerank_words=1).reranked(1) == 100

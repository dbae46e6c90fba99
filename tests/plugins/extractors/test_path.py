import random
from collections import Counter
from itertools import combinations

import numpy as np
import pytest

import treeway
from random_trees import ancestors, random_sentence
from treeway import Corpus, Links, Sentence
from treeway.corpus.projection import lift
from treeway.formats.rule_text import format_rule
from treeway.grammar.scoring import RuleSettings
from treeway.search.cover import target_tree
from treeway.training.extracting import extract_table
from treeway_plugins.extractors.path import PathExtractor, Spans

FIGURE_2 = (
    Sentence(
        ["Connect", "both", "power", "cables", "to", "the", "controller"],
        [-1, 3, 3, 0, 0, 6, 4],
        ["VERB", "DET", "NOUN", "NOUN", "ADP", "DET", "NOUN"],
        ["root", "det", "nn", "obj", "prep", "det", "pobj"],
    ),
    Sentence(
        ["Branchez", "les", "deux", "câbles", "d'", "alimentation", "sur", "le", "contrôleur"]
    ),
)
TABLE_1 = [(0, 0), (1, 2), (2, 5), (3, 3), (5, 7), (6, 8)]
KEEP_ALL = RuleSettings(smoothing=0, limit=1000, rare_arcs=15)


def rules_of(pairs, links, settings=KEEP_ALL, **options):
    corpus, links = Corpus.from_pairs(pairs), Links.from_lists(links)
    table = extract_table(corpus, links, PathExtractor(**options), settings, jobs=1)
    return {format_rule(scored.rule): scored for scored in table}


def pair(source, heads, target, tag="N"):
    words = source.split()
    return Sentence(words, heads, [tag] * len(words), ["mod"] * len(words)), Sentence(
        target.split()
    )


def test_the_spans_of_table_1():
    spans = Spans.of(Corpus.from_pairs([FIGURE_2]), Links.from_lists([TABLE_1]))

    def as_in_the_paper(rows):
        return [[start + 1, end] if start < end else None for start, end in rows.tolist()]

    assert as_in_the_paper(spans.head_span) == [
        [1, 1],
        [3, 3],
        [6, 6],
        [4, 4],
        None,
        [8, 8],
        [9, 9],
    ]
    assert as_in_the_paper(spans.phrase_span) == [
        [1, 9], [3, 3], [6, 6], [3, 6], [8, 9], [8, 8], [8, 9]
    ]  # fmt: skip


def test_figure_2_has_21_paths_of_which_6_are_single_nodes():
    rules = rules_of([FIGURE_2], [TABLE_1], max_arcs=15, wildcards=False, deletions=False)
    assert len(rules) == 21
    assert sum(len(scored.rule.nodes) == 1 for scored in rules.values()) == 6
    assert {
        "(det both) cables ||| [1 deux] [2 câbles]",
        "(nn power) cables ||| [2 câbles] d' [1 alimentation]",
        "Connect (obj cables) ||| [1 Branchez] les [2 câbles]",
        "Connect (prep to (pobj controller)) ||| [1 Branchez] sur [2] [3 contrôleur]",
        "Connect (obj (nn power) cables) ||| [1 Branchez] les [3 câbles] d' [2 alimentation]",
        "(det both) (nn power) cables ||| [1 deux] [3 câbles] d' [2 alimentation]",
    } <= set(rules)


def test_figure_3_generalises_either_end():
    rules = rules_of([FIGURE_2] * 2, [TABLE_1] * 2)
    assert "(det *DET) cables ||| [1 *] [2 câbles]" in rules
    assert "(det both) *NOUN ||| [1 deux] [2 *]" in rules


def test_probabilities_are_smoothed_and_wildcards_count_all_that_they_match():
    pairs = [pair("red car", [1, -1], "voiture rouge")] * 2 + [
        pair("big car", [1, -1], "grosse voiture")
    ]
    links = [[(0, 1), (1, 0)]] * 2 + [[(0, 0), (1, 1)]]
    rules = rules_of(pairs, links, RuleSettings(smoothing=2))
    assert rules["car ||| [1 voiture]"].direct == pytest.approx(3 / (3 + 2))
    assert rules["(mod red) car ||| [2 voiture] [1 rouge]"].direct == pytest.approx(2 / (2 + 2))
    assert rules["(mod *N) car ||| [2 voiture] [1 *]"].direct == pytest.approx(2 / (3 + 2))
    assert rules["(mod *N) car ||| [1 *] [2 voiture]"].direct == pytest.approx(1 / (3 + 2))


def test_a_sighting_without_a_rule_still_counts_for_its_source():
    pairs = [pair("the car", [1, -1], "la voiture"), pair("the car", [1, -1], "voiture")]
    rules = rules_of(pairs, [[(0, 0), (1, 1)], [(1, 0)]], deletions=False)
    assert rules["the ||| [1 la]"].direct == pytest.approx(1 / 2)
    assert "the ||| [1]" not in rules


def test_several_words_become_one_and_one_becomes_several():
    pairs = [
        pair("baseball player", [1, -1], "Baseballspieler"),
        pair("potato", [-1], "pomme de terre"),
    ]
    rules = rules_of(pairs, [[(1, 0)], [(0, 0), (0, 2)]])
    assert "(mod baseball) player ||| [1] [2 Baseballspieler]" in rules
    assert "potato ||| [1 pomme de terre]" in rules


def test_words_outside_every_span_go_with_the_nearest_word():
    rules = rules_of([pair("dogs bark", [1, -1], "des chiens aboient !")], [[(0, 1), (1, 2)]])
    assert "(mod dogs) bark ||| [1 des chiens] [2 aboient !]" in rules


def test_an_unlinked_word_may_join_the_next_word_of_its_sentence():
    pairs = [
        pair("checked dress", [1, -1], "robe à carreaux !"),
        pair("red dress", [1, -1], "robe rouge"),
    ]
    links = [[(0, 2), (1, 0)], [(0, 1), (1, 0)]]
    assert "checked ||| [1 carreaux !]" in rules_of(pairs, links)
    rules = rules_of(pairs, links, unlinked="next")
    assert "(mod checked) dress ||| [2 robe] [1 à carreaux !]" in rules
    assert rules["dress ||| [1 robe]"].seen == 2


def random_corpus(seed, pairs=200):
    rng = random.Random(seed)
    sources = [random_sentence(rng, rng.randint(1, 7)) for _ in range(pairs)]
    corpus = Corpus.from_pairs((source, Sentence(rng.choices("wxyz", k=7))) for source in sources)
    corpus = Corpus(lift(corpus.source), corpus.target)
    links = Links.from_lists(
        [(rng.randrange(len(source)), rng.randrange(7)) for _ in range(5)] for source in sources
    )
    return corpus, treeway.cohesive_links(corpus, links, np.ones(len(links.source), np.float32))


def test_the_paths_are_those_of_the_definition():
    corpus, _ = random_corpus(1)
    paths = treeway.Paths.of(corpus.source, 3)
    expected = Counter()
    for start, sentence in zip(corpus.source.offsets, corpus.source, strict=False):
        words = range(len(sentence))
        for one, other in [*combinations(words, 2), *zip(words, words, strict=True)]:
            up, down = ancestors(sentence.heads, one), ancestors(sentence.heads, other)
            top, arcs = next(word for word in up if word in down), len(set(up) ^ set(down))
            expected[start + one, start + other, start + top, arcs] += arcs <= 3
    assert Counter(zip(paths.first, paths.last, paths.top, paths.arcs, strict=True)) == +expected


@pytest.mark.parametrize("unlinked", ["arc", "next"])
def test_a_pair_is_rebuilt_from_its_own_rules(unlinked):
    for (source, target), links in zip(*random_corpus(2, pairs=60), strict=True):
        numbered = Sentence([str(word) for word in range(len(source))], source.heads)
        options = {"max_words": 7, "wildcards": False, "unlinked": unlinked}
        rules = rules_of([(numbered, target)], [links], **options)
        claims = {}
        for rule, *_ in rules.values():
            rule.check()
            own = target_tree.claims_of(rule, [int(node.word) for node in rule.nodes], numbered)
            assert all(claims.setdefault(key, label) == label for key, label in own.items())
        keys = target_tree.in_order(numbered, claims)
        assert target_tree.read_off(keys, claims) == tuple(target.words)

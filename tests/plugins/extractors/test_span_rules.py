import random
from collections import Counter
from functools import cache
from itertools import combinations, pairwise, product

import pytest

import treeway
from bracketed import bracketed
from random_trees import random_heads
from treeway import BinaryTrees, Corpus, Lexicon, Links, Sentence, Site
from treeway.corpus.projection import lift
from treeway.formats.rule_text import format_rule
from treeway.grammar.rules import frontier
from treeway.grammar.symbols import Symbols
from treeway.host.extractors import extract, kind_of
from treeway_plugins.extractors.phrase import PhraseExtractor
from treeway_plugins.extractors.trees import TreeExtractor, TreeSequenceExtractor


def rules_of(extractor, corpus, links, node_links=None):
    symbols = Symbols.of(corpus)
    batch = extract(extractor, corpus, links, Lexicon.count(corpus, links), symbols, node_links)
    rules = [symbols.decode(kind_of(extractor), batch, n) for n in range(len(batch.sources))]
    for rule in rules:
        rule.check()
    return rules


def flat(trees):
    return tuple(leaf.number if isinstance(leaf, Site) else leaf for leaf in frontier(trees))


def frontiers(rules):
    return Counter((flat(rule.source), flat(rule.target)) for rule in rules)


def random_case(seed, pairs=3):
    """Every word is unique. Links are near the diagonal or its mirror, and leave words out."""
    rng = random.Random(seed)

    def sentence(letter):
        size = rng.randint(1, 6)
        words = [f"{letter}{rng.random():.8f}" for _ in range(size)]
        return Sentence(words, random_heads(rng, size), rng.choices("NV", k=size), ["r"] * size)

    corpus = Corpus.from_pairs((sentence("s"), sentence("t")) for _ in range(pairs))
    corpus = Corpus(lift(corpus.source), corpus.target)
    links = []
    for source, target in corpus:
        ranks = list(range(len(target)))[:: rng.choice([1, -1])]
        near = [(i, ranks[i * len(target) // len(source)]) for i in range(len(source))]
        stray = [(rng.randrange(len(source)), rng.randrange(len(target)))]
        links.append([link for link in near + stray if rng.random() < 0.7])
    return corpus, Links.from_lists(links)


def spans(size):
    return list(combinations(range(size + 1), 2))


def consistent(pair, links):
    def inside(position, span):
        return span[0] <= position < span[1]

    return {
        (s, t)
        for s, t in product(spans(len(pair.source)), spans(len(pair.target)))
        if any(inside(i, s) for i, _ in links)
        and all(inside(i, s) == inside(j, t) for i, j in links)
    }


def node_spans(sentence):
    trees = BinaryTrees.of(treeway.Text.from_sentences([sentence]))
    return {
        span for span in zip(trees.starts.tolist(), trees.ends.tolist(), strict=True) if span[1]
    }


def side(words, span, holes):
    symbols = list(words[: span[1]])
    for number, (start, end) in sorted(enumerate(holes), key=lambda hole: -hole[1][0]):
        symbols[start:end] = [number]
    return tuple(symbols[span[0] :])


def disjoint(holes, span):
    edges = [(0, span[0]), *sorted(holes), (span[1], None)]
    return all(left[1] <= right[0] for left, right in pairwise(edges))


def tree_rules(pair, licences, extractor):
    """The definition. `licences` has a set of span pairs for each source of constraint."""
    sources = node_spans(pair.source)
    targets = node_spans(pair.target) if extractor.target == "trees" else spans(len(pair.target))
    sequences = isinstance(extractor, TreeSequenceExtractor)
    sites = set()
    for allowed, node in product(licences, sources):
        if own := [t for s, t in allowed if s == node and t in targets]:
            sites.add((node, min(own, key=lambda t: (t[1] - t[0], t))))
    for (s, t), count in product(set().union(*licences), range(extractor.max_sites + 1)):
        for holes in combinations(sorted(site for site in sites if site[0] != s), count):
            source_holes, target_holes = ([hole[n] for hole in holes] for n in (0, 1))
            if not (disjoint(source_holes, s) and disjoint(target_holes, t)):
                continue
            source = side(pair.source.words, s, source_holes)
            target = side(pair.target.words, t, target_holes)
            is_sequence = sequences and count <= extractor.sequence_sites and count < len(source)
            if (
                len(source) <= extractor.max_symbols
                and len(target) <= extractor.max_target
                and (s in sources or is_sequence)
                and (t in targets or sequences)
            ):
                yield source, target


@pytest.mark.parametrize("max_words", [2, 7])
def test_phrases_equal_the_definition(max_words):
    for seed in range(60):
        corpus, links = random_case(seed)
        expected = Counter(
            (pair.source.words[slice(*s)], pair.target.words[slice(*t)])
            for pair, own in zip(corpus, links, strict=True)
            for s, t in consistent(pair, own)
            if max(s[1] - s[0], t[1] - t[0]) <= max_words
        )
        assert frontiers(rules_of(PhraseExtractor(max_words), corpus, links)) == expected


@pytest.mark.parametrize("target", ["trees", "strings"])
@pytest.mark.parametrize("cls", [TreeExtractor, TreeSequenceExtractor])
def test_tree_rules_equal_the_definition(cls, target):
    extractor, with_sites = cls(max_symbols=4, max_sites=2, max_target=6, target=target), 0
    for seed in range(50):
        corpus, links = random_case(seed)
        expected = Counter(
            rule
            for pair, own in zip(corpus, links, strict=True)
            for rule in tree_rules(pair, [consistent(pair, own)], extractor)
        )
        assert frontiers(rules_of(extractor, corpus, links)) == expected
        with_sites += sum(1 in source for source, _ in expected)
    assert with_sites > 20


def random_node_links(seed, corpus):
    rng = random.Random(seed)
    links, licences = [], []
    texts = (treeway.with_phrases(text) for text in (corpus.source, corpus.target))
    for source, target in zip(*texts, strict=True):
        own = [(len(source.phrases) - 1, len(target.phrases) - 1)]
        own += {i: rng.randrange(len(target.phrases)) for i in range(own[0][0])}.items()
        links.append(own)
        licences.append({(source.phrases.spans()[i], target.phrases.spans()[j]) for i, j in own})
    return Links.from_lists(links), licences


@pytest.mark.parametrize("cls", [PhraseExtractor, TreeExtractor, TreeSequenceExtractor])
def test_dirc_adds_both_sources_and_ewos_contains_them(cls):
    mixed = 0
    for seed in range(30):
        corpus, links = random_case(seed)
        nodes, licences = random_node_links(seed, corpus)
        found = {
            name: frontiers(rules_of(cls(constraint=name), corpus, links, nodes))
            for name in ("words", "nodes", "dirc", "ewos")
        }
        assert found["nodes"]
        assert found["dirc"] == found["words"] + found["nodes"]
        assert found["ewos"] >= found["words"] | found["nodes"]
        mixed += len(found["ewos"].keys() - found["dirc"].keys())
        if cls is not PhraseExtractor:
            assert found["ewos"] == Counter(
                rule
                for pair, own, linked in zip(corpus, links, licences, strict=True)
                for rule in tree_rules(pair, [consistent(pair, own), linked], cls())
            )
    assert bool(mixed) == (cls is not PhraseExtractor)


@pytest.mark.parametrize("target", ["trees", "strings"])
def test_a_pair_is_rebuilt_from_its_rules_with_the_fewest_words(target):
    """Only rules that hold no smaller rule's span may be used, so sites must do the work."""
    extractor = TreeExtractor(max_symbols=10, max_sites=4, max_target=12, target=target)
    composed = 0
    for seed in range(80):
        corpus, links = random_case(seed, pairs=1)
        rules = frontiers(rules_of(extractor, corpus, links))
        source, goal = (sentence.words for sentence in corpus[0])

        @cache
        def translations(words, rules=tuple(rules)):
            found = set()
            for pattern, output in rules:
                for holes in fillings(pattern, words):
                    for parts in product(*map(translations, holes)):
                        pieces = (parts[s] if isinstance(s, int) else (s,) for s in output)
                        found.add(sum(pieces, ()))
            return found

        smallest = min((s for s, t in rules if t == goal and s == source), default=None)
        assert (smallest is not None) == bool(links[0])
        if any(0 in s and fillings(s, source) for s, _ in rules):
            without_whole = tuple(rule for rule in rules if rule[0] != source)
            assert goal in translations(source, without_whole)
            composed += 1
    assert composed > 20


def fillings(pattern, words):
    """Each way for the pattern's sites to take words, so that it reads as `words`."""
    if not pattern:
        return [] if words else [()]
    if not isinstance(pattern[0], int):
        return fillings(pattern[1:], words[1:]) if words[:1] == pattern[:1] else []
    cuts = range(1, len(words) + 1)
    return [(words[:n], *rest) for n in cuts for rest in fillings(pattern[1:], words[n:])]


SOURCE = "(S (NP (DT the) (JJ red) (NN cable)) (VP (VBZ works)))"
TARGET = "(S (NP (D le) (N câble) (A rouge)) (V marche))"


def texts_of(extractor, target):
    corpus = Corpus.from_pairs([(bracketed(SOURCE), target)])
    rules = rules_of(extractor, corpus, Links.from_lists([[(0, 0), (1, 2), (2, 1), (3, 3)]]))
    return {format_rule(rule): rule for rule in rules}


def test_the_rules_of_one_pair_with_their_brackets():
    to_string = texts_of(TreeSequenceExtractor(), Sentence(bracketed(TARGET).words))
    assert to_string.keys() >= {
        "cable ||| câble",
        "(@NP [1 JJ] [2 NN]) ||| [2] [1]",
        "(NP the [1 @NP]) ||| le [1]",
        "(S (NP the [1 JJ] cable) [2 VP]) ||| le câble [1] [2]",
    }
    assert to_string["(NP the red cable) ||| le câble rouge"].links == ((0, 0), (1, 2), (2, 1))
    to_tree = texts_of(TreeExtractor(), bracketed(TARGET))
    assert to_tree.keys() >= {
        "cable ||| (N câble)",
        "(S (NP the [1 JJ] cable) [2 VP]) ||| (S (NP le câble [1 A]) [2 V])",
    }
    assert not any(text.startswith("the red") for text in to_tree)

"""Each check fails on a plugin that has the fault which it looks for."""

from enum import Enum
from itertools import count
from multiprocessing import parent_process
from types import SimpleNamespace

import pytest

import treeway
from treeway import PathNode, PathRule, Sentence, TreewayError
from treeway.host.registry import Kind, Registry
from treeway.kit.checking import checks_of, failure

CALLS = count()
Colour = Enum("Colour", "RED")


def aligner(links, **members):
    def align(self, pairs, state=None):
        return [links(self, pair) for pair in pairs]

    return {"align": align, **members}


def learner(links):
    def fit(self, *data):
        self.fitted = True
        return {}

    return aligner(links, fit=fit, fitted=False)


def feature(value, **members):
    def score_rules(self, forest):
        return [value(self, forest.source)] * len(forest.rules)

    return {"weights": {"value": 1}, "score_rules": score_rules, **members}


def extractor(word):
    def extract(self, pair, links):
        node = PathNode(word=pair.source.words[0], translation=word(pair, links))
        return [PathRule((node,))]

    return {"extract": extract}


def parser(turned, **members):
    def parse(self, sentences):
        for sentence in sentences:
            size = len(sentence)
            heads = [*range(1, size), -1] if turned(self, sentences) else range(-1, size - 1)
            yield Sentence(sentence.words, heads)

    return {"parse": parse, **members}


def alternating(*_):
    return [(0, 0)] * (next(CALLS) % 7 > 0)


def in_workers(*_):
    return [(0, 0)] if parent_process() else []


def if_fitted(self, pair):
    return [(0, 0)] * self.fitted


def if_small(self, pair):
    return [(0, 0)] * pair.source.words[0].islower()


def remembering(self, source):
    self.before, before = len(source), self.before
    return before


def marking(self, *_):
    self.fitted = True
    return {}


def tokeniser(cut, **members):
    return {"tokenise": lambda self, text, language: cut(self, text), **members}


def metric(value, **members):
    return {"measure": lambda self, lines, *_: [value(line, lines) for line in lines], **members}


WORD, TREE, EXTRACTOR, FEATURE, PARSER, TOKENISER, METRIC = Kind
FAULTS = [
    (WORD, "links_fit", aligner(lambda self, pair: [(len(pair.source), 0)]), "count from 0"),
    (WORD, "links_fit", aligner(alternating), "on a second run"),
    (WORD, "odd_pairs", aligner(alternating), "when two such pairs were added"),
    (WORD, "lopsided_pairs", aligner(lambda self, pair: [(1, 1)]), "the link 1-1"),
    (WORD, "more_cores", learner(in_workers), "on two cores"),
    (WORD, "saving", learner(if_fitted), "after loading"),
    (WORD, "true_links", aligner(lambda *_: []), "F score is 0%"),
    (WORD, "true_links_of_new_text", learner(lambda *_: []), "between unknown words"),
    (WORD, "folded_case", learner(if_small), "with capitals"),
    (WORD, "described", aligner(alternating), "docstring"),
    (
        WORD,
        "storable_options",
        aligner(None, __init__=lambda self, c=Colour.RED: None),
        "come back",
    ),
    (TREE, "links_fit", aligner(in_workers), "with two cores"),
    (TREE, "saving", learner(if_fitted), "after loading"),
    (TREE, "odd_pairs", aligner(lambda self, pair: [pair.word_links[0]]), "IndexError"),
    (TREE, "some_links", aligner(lambda *_: []), "40 of 40 pairs"),
    (EXTRACTOR, "same_model", extractor(lambda *_: ("chat",) * (next(CALLS) % 7)), "differ in"),
    (EXTRACTOR, "odd_pairs", extractor(lambda pair, links: ("chat",) * links[0][0]), "IndexError"),
    (EXTRACTOR, "useful_rules", extractor(lambda *_: ()), "were translated"),
    (FEATURE, "loading", feature(lambda self, _: self.fitted, fit=marking, fitted=0), "loading"),
    (FEATURE, "any_order", feature(remembering, before=0), "after other sentences"),
    (FEATURE, "odd_sentences", feature(lambda self, source: source.heads[1]), "IndexError"),
    (PARSER, "trees_fit", parser(lambda self, batch: len(batch) > 1), "when parsed alone"),
    (PARSER, "odd_sentences", parser(lambda self, batch: batch[0].words[1]), "IndexError"),
    (
        PARSER,
        "loading",
        parser(lambda self, _: self.fitted, fit=marking, load=lambda *_: None, fitted=False),
        "after loading",
    ),
    (TOKENISER, "pieces_fit", tokeniser(lambda _, text: text.lower().split()), "changed the text"),
    (TOKENISER, "pieces_fit", tokeniser(lambda _, text: text), "a list of strings"),
    (TOKENISER, "odd_text", tokeniser(lambda _, text: [text[:999]]), "changed the text"),
    (
        TOKENISER,
        "loading",
        tokeniser(
            lambda self, text: [*text] if self.fitted else [text],
            fit=marking,
            load=lambda *_: None,
            fitted=False,
        ),
        "after loading",
    ),
    (TOKENISER, "graphemes", tokeniser(lambda _, text: [*text]), "is cut into"),
    (METRIC, "sentences_apart", metric(lambda line, lines: len(lines)), "when measured alone"),
    (METRIC, "sentences_apart", metric(lambda *_: [1, 2]), "needs `score`"),
    (METRIC, "sentences_apart", metric(lambda *_: None), "a finite number"),
    (METRIC, "sentences_apart", {"measure": lambda *_: [1]}, "measured 1 of 10"),
    (METRIC, "odd_sentences", metric(lambda line, _: 1 / len(line)), "ZeroDivisionError"),
    (METRIC, "odd_sentences", metric(lambda *_: 1, score=lambda *_: "nan"), "the score nan"),
    (METRIC, "direction", metric(lambda line, _: "zèbre" in line), "lower_is_better"),
]


def plugins_of(kind, members):
    cls = type("Faulty", (), {"name": "faulty", **members})
    return [SimpleNamespace(**{kind.hook: treeway.hookimpl(lambda: [cls])})]


@pytest.mark.parametrize(("kind", "name", "members", "cause"), FAULTS)
def test_a_check_finds_its_fault(kind, name, members, cause):
    plugins = plugins_of(kind, members)
    entry = Registry(plugins).entry(kind, "faulty")
    (check,) = [check for check in checks_of(entry) if check.run.__name__ == name]
    assert cause in str(failure(check, entry, {}, plugins))


def test_the_library_call_raises_for_a_failure_but_not_for_advice():
    treeway.check_plugin("faulty", plugins=plugins_of(WORD, aligner(lambda *_: [])))
    with pytest.raises(TreewayError, match=r"aligner 'faulty' fails .* the link 1-1"):
        treeway.check_plugin("faulty", plugins=plugins_of(WORD, aligner(lambda *_: [(1, 1)])))


def test_the_notice_of_left_out_pairs_is_given_once_but_not_by_the_checks(caplog):
    treeway.check_plugin("diagonal")
    assert not caplog.text
    sides = [["a"], [], ["a"] * 201]
    corpus = treeway.Corpus.from_pairs((Sentence(["b"]), Sentence(side)) for side in sides)
    treeway.align(corpus, aligner="diagonal")
    assert caplog.text.count("no links for 2 of 3 pairs") == 1

"""The checks of a parser."""

from treeway.corpus.arrays import Arrays
from treeway.corpus.sentence import Sentence
from treeway.host.parsers import Parser, fit_parser, load_parser, parse
from treeway.kit.suite import Check, Trial, expect_same
from treeway.kit.toy_corpus import toy_corpus

_ODD = [["."], ["cat"], [], ["<b>", "zèbre", "قطة", "New-York's", "..."], ["cat", "."] * 100]


def trees_fit(trial: Trial) -> None:
    """gives each sentence one tree over its own words, whether parsed alone or with others"""
    parser, sentences = _ready(trial)[0], _new_sentences()
    alone = [tree for sentence in sentences for tree in parse(parser, [sentence])]
    expect_same(parse(parser, sentences), alone, "sentence", "when parsed alone")


def odd_sentences(trial: Trial) -> None:
    """parses one word, other scripts, markup, and 200 words with many full stops"""
    parse(_ready(trial)[0], list(map(Sentence, _ODD)))


def loading(trial: Trial) -> None:
    """parses the same when a new instance loads its state"""
    (first, state), second = _ready(trial), trial.create()
    load_parser(second, state)
    sentences = _new_sentences()
    difference = "after loading; keep all that is learnt in the state"
    expect_same(parse(first, sentences), parse(second, sentences), "sentence", difference)


def _ready(trial: Trial) -> tuple[Parser, Arrays]:
    parser = trial.create()
    state = fit_parser(parser, list(toy_corpus(60).source))
    load_parser(parser, state)
    return parser, state


def _new_sentences() -> list[Sentence]:
    return [Sentence(tree.words) for tree in toy_corpus(10, seed=1).source]


CHECKS = [Check(trees_fit), Check(odd_sentences), Check(loading)]

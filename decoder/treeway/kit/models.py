"""The checks of an extractor and of a feature, which both show their work in a model."""

import random
from collections.abc import Iterable
from typing import Any

from treeway.corpus.links import Links
from treeway.corpus.parallel import Corpus
from treeway.corpus.sentence import Sentence
from treeway.host.registry import Kind
from treeway.kit.suite import Check, Trial, expect, expect_same
from treeway.kit.toy_corpus import FRENCH, chain, random_sentence, toy_corpus, toy_pairs
from treeway.model.manifest import read_manifest
from treeway.training.train import train
from treeway.translation.loading import load
from treeway.translation.translator import Translator

_PAIRS = 60


def same_model(trial: Trial) -> None:
    """trains a model, and the same one on a second run"""
    sums = []
    for name in ("first", "second"):
        _train(trial, name)
        sums.append(read_manifest(trial.folder / name).checksums)
    differing = [name for name in sums[0] if sums[0][name] != sums[1].get(name)]
    expect(not differing, f"the two models differ in {', '.join(differing)}")


def odd_pairs(trial: Trial) -> None:
    """learns from lopsided pairs, crossing arcs, and pairs with no links, random links or all"""
    rng = random.Random(0)
    odd = []
    for m, n in [(1, 1), (1, 12), (12, 1), (7, 7), (7, 9)]:
        for share in (0, 0.2, 1):
            links = [(i, j) for i in range(m) for j in range(n) if rng.random() < share]
            odd.append((links, (random_sentence(rng, m), random_sentence(rng, n))))
    _lists(_train(trial, "model", odd), _new_sentences())


def loading(trial: Trial) -> None:
    """translates and scores the same after the model is loaded again"""
    sentences = _new_sentences()
    trained = _lists(_train(trial, "model"), sentences)
    loaded = _lists(load(trial.folder / "model", plugins=trial.plugins), sentences)
    expect_same(trained, loaded, "sentence", "after loading")


def any_order(trial: Trial) -> None:
    """scores a sentence the same whatever came before it"""
    translator, sentences = _train(trial, "model"), _new_sentences()
    forwards, backwards = _lists(translator, sentences), _lists(translator, sentences[::-1])
    expect_same(forwards, backwards[::-1], "sentence", "after other sentences")


def odd_sentences(trial: Trial) -> None:
    """scores one word, unknown words, crossing arcs, and a tree without tags"""
    crossing = random_sentence(random.Random(0), 25, [*FRENCH, "<b>", "zèbre"])
    untagged = Sentence(["red", "cat"], [1, -1])
    _lists(_train(trial, "model"), [chain(["cat"]), chain(["yak", "yak"]), crossing, untagged])


def useful_rules(trial: Trial) -> None:
    """gives rules that translate most words of an easy corpus"""
    test = toy_corpus(20, seed=1)
    words = " ".join(_train(trial, "model").translate(test.source)).split()
    share = sum(word in FRENCH.values() for word in words) / len(test.target.ids)
    expect(share > 0.7, f"only {share:.0%} were translated")


def _train(trial: Trial, name: str, more: Iterable[Any] = ()) -> Translator:
    links, pairs = zip(*toy_pairs(_PAIRS), *more, strict=True)
    role: dict[str, Any] = {"system": "path", "extractor": trial.name}
    if trial.entry.kind is Kind.FEATURE:  # It meets every kind of rule.
        role |= {"features": [trial.name], "extractor": ["path", "phrase", "stsg"]}
    given = {"links": Links.from_lists(links), **role, **trial.arguments}
    return train(Corpus.from_pairs(pairs), output=trial.folder / name, jobs=1, **given)


def _new_sentences() -> list[Sentence]:
    return list(toy_corpus(6, seed=1).source)


def _lists(translator: Translator, sentences: list[Sentence]) -> list[list[tuple[str, float]]]:
    lists = (translator.nbest(sentence, 3) for sentence in sentences)
    return [[(each.text, round(each.score, 4)) for each in own] for own in lists]


_OF_BOTH = [Check(same_model), Check(odd_pairs), Check(loading)]
EXTRACTOR_CHECKS = [*_OF_BOTH, Check(useful_rules, advice=True)]
FEATURE_CHECKS = [*_OF_BOTH, Check(any_order), Check(odd_sentences)]

"""The checks of a tree aligner."""

import random
from typing import Any

from treeway.alignment.nodes import align_trees
from treeway.corpus.links import Link, Links
from treeway.corpus.parallel import Corpus
from treeway.kit.suite import Check, Trial, expect, expect_same
from treeway.kit.toy_corpus import chain, random_sentence, toy_corpus, toy_pairs

_PAIRS = 40
_PAIRS_OF_TWO_SHARDS = 110


def links_fit(trial: Trial) -> None:
    """gives each pair links within its nodes, and the same ones on two cores as on one"""
    one, two = (_align_toys(trial, _PAIRS_OF_TWO_SHARDS, jobs=jobs) for jobs in (1, 2))
    expect_same(one, two, "pair", "on a second run, with two cores")


def saving(trial: Trial) -> None:
    """links the same after it is saved and loaded, and takes words and labels that it never saw"""
    file = trial.folder / "saved"
    links, loaded = _align_toys(trial, _PAIRS, save=file), _align_toys(trial, _PAIRS, load=file)
    expect_same(links, loaded, "pair", "after loading; keep all that is learnt in the state")
    unknown = Corpus.from_pairs([(chain(["zebra", "sees"]), chain(["zèbre", "voit"]))])
    _align(trial, unknown, [[(1, 1)]], load=file)


def odd_pairs(trial: Trial) -> None:
    """takes pairs of one word, lopsided ones, crossing arcs, and pairs without word links"""
    rng = random.Random(0)
    sizes = [(1, 1), (1, 30), (30, 1), (9, 9), (0, 0)]
    odd = [(random_sentence(rng, m), random_sentence(rng, n)) for m, n in sizes]
    corpus = Corpus.from_pairs([*toy_corpus(_PAIRS), *odd])
    _align(trial, corpus, [*_true_links(_PAIRS), *([] for _ in odd)])


def some_links(trial: Trial) -> None:
    """finds a link in each pair of an easy corpus"""
    bare = sum(not links for links in _align_toys(trial, _PAIRS))
    expect(not bare, f"{bare} of {_PAIRS} pairs got none")


def _true_links(count: int) -> list[list[Link]]:
    return [links for links, _ in toy_pairs(count)]


def _align_toys(trial: Trial, count: int, **arguments: Any) -> list[list[Link]]:
    return _align(trial, toy_corpus(count), _true_links(count), **arguments)


def _align(
    trial: Trial, corpus: Corpus, words: list[list[Link]], jobs: int = 1, **files: Any
) -> list[list[Link]]:
    given = {"links": Links.from_lists(words), **files, **trial.arguments}
    return list(align_trees(corpus, aligner=trial.name, jobs=jobs, **given))


CHECKS = [Check(links_fit), Check(saving), Check(odd_pairs), Check(some_links, advice=True)]

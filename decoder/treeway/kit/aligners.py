"""The checks of a word aligner."""

import random
from dataclasses import replace
from typing import Any

from treeway.alignment.words import align
from treeway.corpus.links import Link
from treeway.corpus.parallel import MAX_TRAINING_WORDS, Corpus
from treeway.host.aligners import learns
from treeway.kit.suite import Check, Trial, expect, expect_same
from treeway.kit.toy_corpus import chain, random_sentence, share_found, toy_corpus

_PAIRS = 60
_PAIRS_OF_TWO_SHARDS = 400
_ENOUGH = 0.7


def links_fit(trial: Trial) -> None:
    """gives each pair links within its words, and the same ones on a second run"""
    first, second = (_align(trial, toy_corpus(_PAIRS)) for _ in range(2))
    expect_same(first, second, "pair", "on a second run; take an option `seed`, and use it")


def odd_pairs(trial: Trial) -> None:
    """is not swayed by empty and overlong pairs"""
    pairs = list(toy_corpus(_PAIRS))
    overlong = chain(["chat"] * (MAX_TRAINING_WORDS + 1))
    odd = [(chain([]), pairs[0].target), (pairs[0].source, overlong)]
    clean = _align(trial, Corpus.from_pairs(pairs))
    mixed = _align(trial, Corpus.from_pairs([*pairs[:9], *odd, *pairs[9:]]))
    expect_same([*clean[:9], [], [], *clean[9:]], mixed, "pair", "when two such pairs were added")


def lopsided_pairs(trial: Trial) -> None:
    """takes a corpus of one pair, of 1 and 1, 1 and 30, or 30 and 1 words"""
    for m, n in [(1, 1), (1, 30), (30, 1), (0, 0)]:
        rng = random.Random(0)
        _align(trial, Corpus.from_pairs([(random_sentence(rng, m), random_sentence(rng, n))]))


def more_cores(trial: Trial) -> None:
    """learns and links the same on two cores as on one"""
    corpus = toy_corpus(_PAIRS_OF_TWO_SHARDS)
    files = {jobs: trial.folder / f"jobs{jobs}" for jobs in (1, 2)}
    one, two = (_align(trial, corpus, jobs, save=file) for jobs, file in files.items())
    expect_same(one, two, "pair", "on two cores; keep all that is learnt in the state")
    expect(files[1].read_bytes() == files[2].read_bytes(), "the saved states differ")


def saving(trial: Trial) -> None:
    """links the same after it is saved and loaded, and takes words that it never saw"""
    corpus, file = toy_corpus(_PAIRS), trial.folder / "saved"
    links = _align(trial, corpus, save=file)
    backwards = Corpus.from_pairs(reversed(list(corpus)))  # Its words get other ids.
    loaded = _align(trial, backwards, load=file)[::-1]
    expect_same(links, loaded, "pair", "after loading; keep all that is learnt in the state")
    _align(trial, _new_text(), load=file)


def true_links(trial: Trial) -> None:
    """finds most true links of an easy corpus"""
    _expect_most(share_found(_align(trial, toy_corpus(_PAIRS)), _PAIRS))


def true_links_of_new_text(trial: Trial) -> None:
    """finds most true links of text that it did not learn from"""
    _align(trial, toy_corpus(_PAIRS), save=trial.folder / "saved")
    first, *rest = _align(trial, _new_text(), load=trial.folder / "saved")
    expect((1, 1) in first, "it misses 'sees' and 'voit' between unknown words")
    _expect_most(share_found(rest, len(rest), seed=1))


def folded_case(trial: Trial) -> None:
    """takes 'CAT' and 'cat' for one word"""
    corpus = toy_corpus(_PAIRS)
    shouted = Corpus.from_pairs(
        (replace(source, words=[w.upper() if n % 2 else w for w in source.words]), target)
        for n, (source, target) in enumerate(corpus)
    )
    expect_same(_align(trial, corpus), _align(trial, shouted), "pair", "with capitals")


def _align(trial: Trial, corpus: Corpus, jobs: int = 1, **files: Any) -> list[list[Link]]:
    return list(align(corpus, aligner=trial.name, jobs=jobs, **files, **trial.arguments))


def _new_text() -> Corpus:
    unknown = (chain(["zebra", "sees", "yak"]), chain(["zèbre", "voit", "yack"]))
    return Corpus.from_pairs([unknown, *toy_corpus(20, seed=1)])


def _expect_most(share: float) -> None:
    expect(share > _ENOUGH, f"its F score is {share:.0%}; the built-ins pass {_ENOUGH:.0%}")


CHECKS = [
    Check(links_fit),
    Check(odd_pairs),
    Check(lopsided_pairs),
    Check(more_cores, applies=learns),
    Check(saving, applies=learns),
    Check(true_links, advice=True),
    Check(true_links_of_new_text, advice=True, applies=learns),
    Check(folded_case, advice=True, applies=learns),
]

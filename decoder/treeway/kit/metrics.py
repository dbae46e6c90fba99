"""The checks of a metric."""

from collections.abc import Sequence

import numpy as np

from treeway.host.metrics import CheckedMetric
from treeway.host.registry import Registry
from treeway.kit.suite import Check, Trial, expect
from treeway.kit.toy_corpus import toy_corpus

_ODD = ["", ".", "<b> zèbre قطة &amp;", "chat " * 200]


def sentences_apart(trial: Trial) -> None:
    """measures a sentence the same alone as among others, which resampling relies on"""
    metric, (sources, references, spoilt) = _create(trial), _texts()
    together = metric.statistics(spoilt, [references], sources)
    for number, row in enumerate(together):
        one = slice(number, number + 1)
        (alone,) = metric.statistics(spoilt[one], [references[one]], sources[one])
        expect(
            alone.shape == row.shape and np.allclose(alone, row, rtol=1e-3, atol=1e-4),
            f"sentence {number + 1} got {row.tolist()}, but {alone.tolist()} when measured alone",
        )


def odd_sentences(trial: Trial) -> None:
    """scores empty lines, other scripts, markup, 200 words, and several references"""
    metric = _create(trial)
    for references in ([_ODD], [_ODD[::-1]], [_ODD, _ODD[::-1]]):
        for row in metric.statistics(_ODD, references, _ODD):
            metric.score(row)


def direction(trial: Trial) -> None:
    """prefers the references themselves to spoilt copies"""
    metric, (sources, references, spoilt) = _create(trial), _texts()

    def score(translations: Sequence[str]) -> float:
        return metric.score(metric.statistics(translations, [references], sources).sum(axis=0))

    good, bad = score(references), score(spoilt)
    expect(
        good < bad if metric.lower_is_better else good > bad,
        f"they score {good:g} and {bad:g}; is `lower_is_better` right?",
    )


def _create(trial: Trial) -> CheckedMetric:
    return CheckedMetric(Registry(trial.plugins), trial.name, trial.options.get(trial.name, {}))


def _texts() -> tuple[list[str], list[str], list[str]]:
    """Sources, references, and those references backwards with their first word changed."""
    corpus = toy_corpus(10)
    sources, references = (
        [" ".join(one.words) for one in side] for side in (corpus.source, corpus.target)
    )
    return sources, references, [" ".join([*one.words[:0:-1], "zèbre"]) for one in corpus.target]


CHECKS = [Check(sentences_apart), Check(odd_sentences), Check(direction, advice=True)]

"""Scores every system on a test set or on gold links, and tests each against the baseline.

The breakdowns by sentence length and word frequency follow compare-mt (Neubig and others, 2019).
"""

import json
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import pairwise
from pathlib import Path
from statistics import fmean, stdev
from typing import NamedTuple

import numpy as np

from treeway.comparison.experiment import Experiment
from treeway.comparison.ngrams import differing_ngrams
from treeway.comparison.references import Texts
from treeway.comparison.results import (
    AlignmentResults,
    Breakdown,
    Score,
    TestResults,
    Verdict,
)
from treeway.comparison.tables import RESERVED
from treeway.corpus.arrays import Doubles
from treeway.corpus.links import Links
from treeway.errors import TreewayError
from treeway.formats.links import GoldLinks
from treeway.formats.sentences import read_corpus, sentences_of
from treeway.host.metrics import CheckedMetric
from treeway.host.options import Options
from treeway.host.registry import Kind, Registry
from treeway.metrics.links import LINK_METRICS, link_statistics
from treeway.metrics.statistics import Estimate, estimate, significance
from treeway.metrics.summed import METRICS, Metric
from treeway.metrics.texts import reference_count
from treeway.parallel.isolation import isolated
from treeway.progress import task
from treeway.training.cache import Cache
from treeway.training.fingerprint import plugin_input

_LENGTH_PARTS = 5
_FREQUENCIES = {0: "0", 1: "1–2", 3: "3–9", 10: "10–99", 100: "100–999", 1000: "1000+"}


class _Measured(NamedTuple):
    runs: list[Doubles]
    """For each seed, its sentences' statistics."""
    estimate: Estimate
    lower_is_better: bool


def score_test(
    texts: Texts,
    frequencies: Mapping[str, int],
    cache: Cache,
    added: "AddedMetrics | None" = None,
) -> TestResults:
    """The baseline is the first system of `texts`."""
    metrics = {name: Metric(name, texts.tokenize) for name in METRICS}
    measured = {
        system: {name: _measure(one, runs, texts, cache) for name, one in metrics.items()}
        for system, runs in texts.outputs.items()
    }
    if added:
        for name in added.options:
            for system, found in added.measure(name, texts, cache).items():
                measured[system][name] = found

    for system, of_system in measured.items():
        texts.sentence_scores[system] = list(map(metrics["chrF"].score, of_system["chrF"].runs[0]))
    bleu, references = metrics["BLEU"], reference_count(texts.references)
    lengths = [len(bleu.words(line)) for line in texts.references[0]]
    return TestResults(
        len(texts.sources),
        {name: metric.signature(references) for name, metric in metrics.items()},
        _judged(measured),
        by_length(bleu, lengths, {system: measured[system]["BLEU"].runs for system in measured}),
        by_frequency(texts, frequencies, bleu.words),
        differing_ngrams(texts, bleu.words),
    )


def score_alignment(links: Mapping[str, Sequence[Links]], gold: GoldLinks) -> AlignmentResults:
    """From each system's links for the gold pairs, a set for each seed."""

    def measure(seeds: Sequence[Links]) -> dict[str, _Measured]:
        runs = [link_statistics(one, gold) for one in seeds]
        return {m.name: _Measured(runs, estimate(m, runs), m.lower_is_better) for m in LINK_METRICS}

    measured = {system: measure(seeds) for system, seeds in links.items()}
    return AlignmentResults(len(gold.sure), _judged(measured))


@dataclass(frozen=True)
class AddedMetrics:
    """The metric plugins of an experiment. They run in processes of their own, as systems do."""

    registry: Registry
    options: Options

    def rehearse(self, texts: Texts) -> None:
        """A metric that cannot score one sentence should say so before any training."""

        def rehearse(name: str) -> None:
            metric = CheckedMetric(self.registry, name, self.options[name])
            references = [one[:1] for one in texts.references]
            metric.score(metric.statistics(references[0], references, texts.sources[:1])[0])

        for name in self.options:
            if name in RESERVED:
                raise TreewayError(f"the tables always have {name!r}, so leave it out of metrics")
            isolated(partial(rehearse, name))

    def measure(self, name: str, texts: Texts, cache: Cache) -> dict[str, _Measured]:
        entry, options = self.registry.entry(Kind.METRIC, name), self.options[name]
        create = lru_cache(partial(CheckedMetric, self.registry, name, options))

        def measure(outputs: Sequence[list[str]]) -> _Measured:
            def work() -> _Measured:
                metric = create()
                runs = [metric.statistics(one, texts.references, texts.sources) for one in outputs]
                return _Measured(runs, estimate(metric, runs), metric.lower_is_better)

            inputs = [plugin_input(entry, options, 0), outputs, texts.references, texts.sources]
            return _cached(name, inputs, work, cache)

        return isolated(lambda: {system: measure(runs) for system, runs in texts.outputs.items()})


def training_frequencies(experiment: Experiment, tokenize: str, cache: Cache) -> dict[str, int]:
    """How often each word stands in the training targets."""
    files, encoding = experiment.train, experiment.encoding

    def count(folder: Path) -> None:
        if len(files) == 1:
            targets = iter(read_corpus(files[0], None, encoding).target)
        else:
            targets = sentences_of(files[1], "train", encoding, surface=True)
        words = Metric("BLEU", tokenize).words
        counts = Counter(word for target in targets for word in words(" ".join(target.words)))
        (folder / "counts.json").write_text(json.dumps(counts), "utf-8")

    stage = cache.stage("frequencies", [files, encoding, tokenize], count, quiet=True)
    return dict(json.loads((stage.files / "counts.json").read_bytes()))


def _measure(metric: Metric, outputs: Sequence[list[str]], texts: Texts, cache: Cache) -> _Measured:
    def work() -> _Measured:
        runs = [metric.statistics(output, *texts.references) for output in outputs]
        return _Measured(runs, estimate(metric, runs), metric.lower_is_better)

    inputs = [metric.signature(reference_count(texts.references)), outputs, texts.references]
    return _cached(metric.name, inputs, work, cache)


def _cached(name: str, inputs: object, work: Callable[[], _Measured], cache: Cache) -> _Measured:
    def store(folder: Path) -> None:
        with task(f"Scoring {name}"):
            runs, found, lower = work()
        np.savez(folder / "scores.npz", runs, found.value, found.resampled, found.runs, lower)

    with np.load(cache.stage("scores", inputs, store, quiet=True).files / "scores.npz") as stored:
        runs, value, resampled, each, lower = stored.values()
    return _Measured(list(runs), Estimate(float(value), resampled, each.tolist()), bool(lower))


def _judged(measured: Mapping[str, Mapping[str, _Measured]]) -> dict[str, dict[str, Score]]:
    """Each system's scores, tested against those of the first."""
    baseline = next(iter(measured.values()))
    return {
        system: {
            name: _score(one.estimate)
            if own is baseline
            else _compared(one, baseline[name].estimate)
            for name, one in own.items()
        }
        for system, own in measured.items()
    }


def _score(found: Estimate) -> Score:
    spread = stdev(found.runs) if len(found.runs) > 1 else None
    return Score(found.value, found.interval, list(found.runs), spread)


def _compared(measured: _Measured, baseline: Estimate) -> Score:
    difference = measured.estimate - baseline
    (low, high), p = significance(measured.estimate, baseline)
    verdict: Verdict
    if not difference.value and not difference.resampled.any():
        verdict = "no difference"
    elif p >= 0.05 or low <= 0 <= high:
        verdict = "no clear difference"
    else:
        verdict = "better" if (low > 0) != measured.lower_is_better else "worse"
    return replace(
        _score(measured.estimate),
        verdict=verdict,
        difference=difference.value,
        difference_interval=(low, high),
        p=p,
    )


def by_length(
    metric: Metric, lengths: Sequence[int], statistics: Mapping[str, Sequence[Doubles]]
) -> Breakdown:
    """The score of each fifth of the sentences, as nearly as their lengths allow."""
    ordered = sorted(lengths)
    starts = sorted({ordered[len(ordered) * n // _LENGTH_PARTS] for n in range(_LENGTH_PARTS)})
    spans = list(pairwise([*starts, ordered[-1] + 1]))
    parts = [np.isin(lengths, range(start, end)) for start, end in spans]
    return Breakdown(
        [f"{start}–{end - 1}" if end - start > 1 else str(start) for start, end in spans],
        [int(part.sum()) for part in parts],
        {
            name: [fmean(metric.score(run[part].sum(axis=0)) for run in runs) for part in parts]
            for name, runs in statistics.items()
        },
    )


def by_frequency(
    texts: Texts, frequencies: Mapping[str, int], words: Callable[[str], list[str]]
) -> Breakdown:
    """The F1 of output words against those of the first reference, sentence by sentence."""
    starts = list(_FREQUENCIES)
    wanted = [Counter(words(line)) for line in texts.references[0]]

    def sizes(sentences: Sequence[Counter[str]]) -> Counter[int]:
        every = (word for sentence in sentences for word in sentence.elements())
        return Counter(starts[bisect_right(starts, frequencies.get(w, 0)) - 1] for w in every)

    def f1(output: Sequence[str]) -> list[float]:
        found = [Counter(words(line)) for line in output]
        matched = sizes([one & other for one, other in zip(found, wanted, strict=True)])
        both = sizes(found) + reference
        return [200 * matched[part] / both[part] for part in parts]

    reference = sizes(wanted)
    parts = sorted(reference)
    return Breakdown(
        [_FREQUENCIES[part] for part in parts],
        [reference[part] for part in parts],
        {
            name: np.mean(list(map(f1, runs)), axis=0).tolist()
            for name, runs in texts.outputs.items()
        },
    )

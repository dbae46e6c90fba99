"""Scores every system on a test set, and tests each against the baseline.

The breakdowns by sentence length and word frequency follow compare-mt (Neubig and others, 2019).
"""

import json
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from statistics import fmean, stdev

import numpy as np

from treeway.comparison.experiment import Experiment
from treeway.comparison.references import Texts
from treeway.comparison.results import Breakdown, Score, TestResults, Verdict
from treeway.corpus.arrays import Doubles
from treeway.formats.sentences import read_corpus, sentences_of
from treeway.metrics.statistics import METRICS, Estimate, Metric, estimate, p_value
from treeway.metrics.texts import reference_count
from treeway.progress import task
from treeway.training.cache import Cache


@dataclass(frozen=True, eq=False)
class _Measured:
    runs: list[Doubles]
    """For each seed, its sentences' statistics."""
    estimate: Estimate


def score_test(
    texts: Texts, frequencies: Mapping[str, int], tokenize: str, cache: Cache
) -> TestResults:
    """The baseline is the first system of `texts`."""
    metrics = {name: Metric(name, tokenize) for name in METRICS}
    measured = {
        system: {name: _measure(one, runs, texts, cache) for name, one in metrics.items()}
        for system, runs in texts.outputs.items()
    }
    baseline, *others = measured
    scores = {
        system: {name: _score(metrics[name], each) for name, each in of_system.items()}
        for system, of_system in measured.items()
    }
    for system in others:
        for name, metric in metrics.items():
            difference = measured[system][name].estimate - measured[baseline][name].estimate
            scores[system][name] = _compared(scores[system][name], difference, metric)

    for system, of_system in measured.items():
        texts.sentence_scores[system] = list(map(metrics["chrF"].score, of_system["chrF"].runs[0]))
    bleu = metrics["BLEU"]
    lengths = [len(bleu.words(line)) for line in texts.references[0]]
    return TestResults(
        len(texts.sources),
        {
            name: metric.signature(reference_count(texts.references))
            for name, metric in metrics.items()
        },
        scores,
        by_length(bleu, lengths, {system: measured[system]["BLEU"].runs for system in measured}),
        by_frequency(texts, frequencies, bleu.words),
    )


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
        (folder / "counts.json").write_text(json.dumps(counts))

    stage = cache.stage("frequencies", [files, encoding, tokenize], count, quiet=True)
    return dict(json.loads((stage.files / "counts.json").read_bytes()))


def _measure(metric: Metric, outputs: Sequence[list[str]], texts: Texts, cache: Cache) -> _Measured:
    def measure(folder: Path) -> None:
        with task(f"Scoring {metric.name}"):
            runs = [metric.statistics(output, *texts.references) for output in outputs]
            found = estimate(metric, runs)
        np.savez(folder / "scores.npz", runs=runs, value=found.value, resampled=found.resampled)

    inputs = [metric.signature(reference_count(texts.references)), outputs, texts.references]
    with np.load(cache.stage("scores", inputs, measure, quiet=True).files / "scores.npz") as stored:
        return _Measured(
            list(stored["runs"]), Estimate(float(stored["value"]), stored["resampled"])
        )


def _score(metric: Metric, measured: _Measured) -> Score:
    seeds = [metric.score(run.sum(axis=0)) for run in measured.runs]
    spread = stdev(seeds) if len(seeds) > 1 else None
    return Score(measured.estimate.value, measured.estimate.interval, seeds, spread)


def _compared(score: Score, difference: Estimate, metric: Metric) -> Score:
    low, high = difference.interval
    p = p_value(difference)
    verdict: Verdict
    if not difference.value and not difference.resampled.any():
        verdict = "no difference"
    elif p >= 0.05 or low <= 0 <= high:
        verdict = "no clear difference"
    else:
        verdict = "better" if (low > 0) != metric.lower_is_better else "worse"
    return replace(
        score,
        verdict=verdict,
        difference=difference.value,
        difference_interval=(low, high),
        p=p,
    )


_LENGTH_PARTS = 5
_FREQUENCIES = {0: "0", 1: "1–2", 3: "3–9", 10: "10–99", 100: "100–999", 1000: "1000+"}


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

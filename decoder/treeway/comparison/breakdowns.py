"""Where systems differ: by the length of sentences, and by the frequency of words.

Both follow compare-mt (Neubig and others, 2019).
"""

from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from statistics import fmean

import numpy as np

from treeway.comparison.results import Breakdown
from treeway.comparison.texts import Texts
from treeway.corpus.arrays import Doubles
from treeway.metrics.statistics import Metric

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

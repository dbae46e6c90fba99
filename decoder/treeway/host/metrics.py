"""What a metric must do, and the host's side of it. Inheriting from the protocol is optional."""

import math
from collections.abc import Iterable, Mapping, Sequence
from reprlib import repr as short
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from treeway.corpus.arrays import Doubles
from treeway.errors import PluginError, blaming
from treeway.host.registry import Kind, Registry


class MetricPlugin(Protocol):
    """A test set's score is the mean of its sentences' numbers, and higher is better.

    A metric may set `lower_is_better`. One that is no mean, as BLEU is none, gives a row of
    numbers for each sentence and has `score(totals)`, which gets the sum of those rows.
    """

    name: str

    def measure(
        self,
        translations: Sequence[str],
        references: Sequence[Sequence[str]],
        sources: Sequence[str],
        /,
    ) -> Iterable[ArrayLike]:
        """A number or a row for each sentence. `references[n]` are those of sentence `n`."""


class CheckedMetric:
    """A metric plugin, held to its protocol."""

    def __init__(self, registry: Registry, name: str, options: Mapping[str, Any]) -> None:
        self._plugin = registry.create(Kind.METRIC, name, {name: options})
        self._culprit = f"the metric {name!r}"
        self._is_mean = not hasattr(self._plugin, "score")
        self.lower_is_better = bool(getattr(self._plugin, "lower_is_better", False))

    def statistics(
        self,
        translations: Sequence[str],
        references: Sequence[Sequence[str]],
        sources: Sequence[str],
    ) -> Doubles:
        """A row for each sentence. `references` has each set of them; a blank one is missing."""
        by_sentence = [tuple(filter(None, own)) or own for own in zip(*references, strict=True)]
        with blaming(self._culprit):
            given = list(self._plugin.measure(list(translations), by_sentence, list(sources)))
        if len(given) != len(translations):
            raise PluginError(
                f"{self._culprit} measured {len(given):,} of {len(translations):,} sentences"
            )
        try:
            rows = np.array(given, float).reshape(len(given), -1)
            if not rows.size or not np.isfinite(rows).all():
                raise ValueError
        except (TypeError, ValueError):
            raise PluginError(
                f"{self._culprit} gave {short(given)}; each sentence needs a finite number, or "
                "as many of them as the others have"
            ) from None
        if self._is_mean and rows.shape[1] > 1:
            raise PluginError(f"{self._culprit} gives rows of numbers, so it needs `score`")
        return np.column_stack([rows, np.ones(len(rows))]) if self._is_mean else rows

    def score(self, totals: Doubles) -> float:
        if self._is_mean:
            return float(totals[0] / totals[1])
        with blaming(self._culprit):
            score = float(self._plugin.score(totals.copy()))
        if not math.isfinite(score):
            raise PluginError(f"{self._culprit} gave the score {score} to {totals.tolist()}")
        return score

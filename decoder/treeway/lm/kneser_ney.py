"""Interpolated modified Kneser-Ney estimation (Chen and Goodman 1998), as lmplz does it.

With adjusted counts a, discounts D, and h' for the context h without its first word:

    p(w | h) = (a(hw) - D(a(hw))) / a(h·) + backoff(h) p(w | h')

`backoff(h)` is the share of `a(h·)` that discounting and pruning took away. Below the unigrams
stands the uniform distribution, which gives `<unk>` its probability.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from treeway.corpus.arrays import Doubles, Floats, Ids, Indices, Mask, offsets_of
from treeway.corpus.text import Text
from treeway.errors import TreewayError
from treeway.lm.ngrams import MARKERS, START_ID, NgramCounts, count_ngrams
from treeway.progress import notice

ORDERS = range(2, 7)
"""The orders that KenLM loads."""

Discounts = tuple[float, float, float]
"""What is taken from an adjusted count of 1, of 2, and of 3 or more."""
FIXED_DISCOUNTS: Discounts = (0.5, 1.0, 1.5)


@dataclass(frozen=True)
class LanguageModelSettings:
    """An n-gram model of the target language.

    `prune` has a count for each order from 1: n-grams seen that often or less are dropped. The
    last count serves all higher orders, so `(0, 0, 1)`, or the text `0,0,1`, drops the n-grams
    of three or more words that were seen once.
    """

    order: int = 5
    prune: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        if not isinstance(self.order, int) or self.order not in ORDERS:
            raise TreewayError(
                f"a language model's order must be from {ORDERS[0]} to {ORDERS[-1]}, "
                f"not {self.order!r}"
            )
        # Options arrive as text from --set, and as a list from a stored model.
        prune = parse_pruning(str(self.prune))
        object.__setattr__(self, "prune", prune)
        if len(prune) > self.order:
            raise TreewayError(f"pruning has {len(prune)} counts, but the order is {self.order}")
        if list(prune) != sorted(prune):
            # An n-gram could otherwise be kept without its context.
            raise TreewayError(f"pruning counts must not fall as the order rises, unlike {prune}")

    def threshold(self, order: int) -> int:
        """N-grams of this order are kept if they occur more often than this."""
        return self.prune[:order][-1] if self.prune else 0


def parse_pruning(text: str) -> tuple[int, ...]:
    """The counts in a text such as `0,0,1`."""
    parts = text.strip("()[]").replace(",", " ").split()
    if not all(part.isdecimal() and len(part) < 10 for part in parts):
        raise TreewayError(f"pruning takes a count for each order, as in 0,0,1, not {text!r}")
    return tuple(map(int, parts))


@dataclass(frozen=True, eq=False)
class Ngrams:
    """The n-grams of one order. Each is an (n-1)-gram, numbered by `contexts`, and a last word.

    Probabilities and back-off weights are in log10. An n-gram that is no context has weight 0.
    """

    contexts: Ids
    last_words: Ids
    probabilities: Floats
    backoffs: Floats
    discounts: Discounts

    def __len__(self) -> int:
        return len(self.last_words)


@dataclass(frozen=True, eq=False)
class BackoffModel:
    """`orders[n - 1]` holds the n-grams; `words` spells their ids."""

    words: list[str]
    orders: list[Ngrams]

    def word_ids(self, order: int, numbers: Indices) -> list[Ids]:
        """The words of the given n-grams: one array for each position."""
        columns = []
        for ngrams in reversed(self.orders[:order]):
            columns.append(ngrams.last_words[numbers])
            numbers = ngrams.contexts[numbers]
        return columns[::-1]


def estimate(text: Text, settings: LanguageModelSettings) -> BackoffModel:
    """The model of `text`. Orders with too few n-grams to estimate discounts get fixed ones."""
    if not len(text.ids):
        raise TreewayError("a language model cannot be estimated from a text without words")
    words, counted = count_ngrams(text, settings.order)
    adjusted = _adjusted_counts(counted)
    kept = [ngrams.counts > settings.threshold(n) for n, ngrams in enumerate(counted, 1)]
    kept[0][: len(MARKERS)] = True

    orders: list[Ngrams] = []
    lower = np.array([1 / (kept[0].sum() - 1)])  # Uniform over all words but <s>.
    lower_kept = np.array([True])
    for ngrams, counts, keep, discounts in zip(
        counted, adjusted, kept, _all_discounts(adjusted), strict=True
    ):
        probabilities, backoffs = _interpolate(ngrams, counts, keep, discounts, lower)
        if orders:
            orders[-1].backoffs[:] = np.log10(backoffs[lower_kept])
        orders.append(
            Ngrams(
                contexts=offsets_of(lower_kept).astype(np.int32)[ngrams.contexts[keep]],
                last_words=ngrams.last_words[keep],
                probabilities=np.log10(probabilities[keep]).astype(np.float32),
                backoffs=np.zeros(keep.sum(), np.float32),
                discounts=discounts,
            )
        )
        lower, lower_kept = probabilities, keep
    orders[0].probabilities[START_ID] = -np.inf
    return BackoffModel(words, orders)


def _adjusted_counts(orders: list[NgramCounts]) -> list[Ids]:
    """How many different words precede each n-gram; its own count where none can."""
    adjusted = []
    for ngrams, longer in pairwise(orders):
        preceding = np.bincount(longer.suffixes, minlength=len(ngrams.counts))
        adjusted.append(np.where(ngrams.starts_sentence, ngrams.counts, preceding).astype(np.int32))
    adjusted[0][START_ID] = 0  # It is never predicted.
    return [*adjusted, orders[-1].counts]


def _all_discounts(adjusted: list[Ids]) -> list[Discounts]:
    estimated = list(map(_discounts, adjusted))
    if failed := [str(order) for order, found in enumerate(estimated, 1) if not found]:
        notice(
            "the text is too small or too repetitive to estimate the language model's discounts; "
            f"fixed ones are used for order {', '.join(failed)}"
        )
    return [found or FIXED_DISCOUNTS for found in estimated]


def _discounts(counts: Ids) -> Discounts | None:
    """The estimate from how many n-grams have each count from 1 to 4, if it is usable."""
    having = np.bincount(np.minimum(counts, 5), minlength=5).tolist()
    if not all(having[1:4]):
        return None
    y = having[1] / (having[1] + 2 * having[2])
    one, two, more = (k - (k + 1) * y * having[k + 1] / having[k] for k in (1, 2, 3))
    return (one, two, more) if min(one, two, more) > 0 else None


def _interpolate(
    ngrams: NgramCounts, counts: Ids, keep: Mask, discounts: Discounts, lower: Doubles
) -> tuple[Doubles, Doubles]:
    """The probability of each n-gram, and the back-off weight of each (n-1)-gram."""
    taken = np.where(keep, np.array([0, *discounts])[np.minimum(counts, 3)], counts)
    totals = np.bincount(ngrams.contexts, counts, len(lower))
    freed = np.bincount(ngrams.contexts, taken, len(lower))
    backoffs = np.divide(freed, totals, out=np.ones(len(lower)), where=totals > 0)
    probabilities = (counts - taken) / totals[ngrams.contexts]
    probabilities += backoffs[ngrams.contexts] * lower[ngrams.suffixes]
    return probabilities, backoffs

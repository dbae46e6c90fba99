"""The tuning stage: translate the development set, learn weights from the lists, and repeat."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal, TypeVar

import numpy as np

from treeway.corpus.arrays import Doubles, Floats, Ragged
from treeway.corpus.parallel import Corpus, Pair
from treeway.errors import TreewayError
from treeway.model.folder import ModelFolder
from treeway.parallel.workers import parallel_map
from treeway.progress import report, task
from treeway.search.consensus import Consensus
from treeway.search.derivations import Derivations
from treeway.search.forest_decoder import ForestDecoder
from treeway.search.gain import Gain
from treeway.search.kernels import Forest
from treeway.search.settings import Pass
from treeway.tuning.mira import Candidates, optimise
from treeway.tuning.risk import minimise_risk

T = TypeVar("T")

_BATCH = 25
"""Pairs in one task of a worker."""
_LEAST_PAIRS = 500
"""A round has at least so many pairs, if the development set has them."""
_CLEAR_LEAD = 1.0
"""In BLEU or chrF. Rounds differ by less through chance alone."""
_PROBED_PAIRS = 200
_LEAST_BLEU = 10.0
"""Below it, too few long n-grams match for BLEU to tell good weights from bad."""
_SCALES = (0.04, 0.08, 0.16)
"""Those that minimum Bayes risk is tried with."""


@dataclass(frozen=True)
class TuningSettings:
    """These are the options `tuning.*`."""

    metric: Literal["auto", "bleu", "chrf", "chrf++"] = "auto"
    """What the weights are chosen for. `auto` is BLEU, or chrF++ where BLEU is very low."""
    rounds: int = 3
    """How often new weights are learnt and tried."""
    nbest: int = 100
    """Translations listed for each sentence in each round."""
    epochs: int = 20
    """Passes of MIRA over the lists in each round."""
    step: float = 0.01
    """MIRA's C: the largest step of one update."""
    mbr: bool = False
    """Whether to try minimum Bayes risk, and keep it if it scores higher."""

    def __post_init__(self) -> None:
        if min(self.rounds, self.nbest, self.epochs, self.step) <= 0:
            raise TreewayError("every tuning.* option must be positive")


def tune_into(
    folder: ModelFolder,
    decoder: ForestDecoder,
    dev: Corpus,
    settings: TuningSettings,
    *,
    jobs: int | None,
    seed: int,
) -> None:
    """Store the final weights, and those of the search and the fast search if they differ."""
    pairs, rng = list(dev.take(dev.learnable())), np.random.default_rng(seed)
    if not pairs:  # It had some before it was tokenised.
        raise TreewayError("the development set has no pair to tune on")
    gain = (
        _suited_metric(decoder, pairs, jobs) if settings.metric == "auto" else Gain(settings.metric)
    )
    search, lists = tune(decoder, pairs, gain, settings, jobs, rng)
    passes = {Pass.FINAL: search}
    if decoder.reranks:
        final = minimise_risk(lists, gain, search)
        totals = sum(each.statistics[(each.values @ final).argmax()] for each in lists)
        report(
            f"Reranking: {gain.label} {gain.score(np.asarray(totals)):.2f} on the development set"
        )
        passes = {Pass.SEARCH: search, Pass.FAST: search, Pass.FINAL: final}
    fast = replace(decoder, weights=search).fast()
    if len(fast.tables) < len(decoder.tables):
        passes[Pass.FAST], _ = tune(
            fast, pairs, gain, settings, jobs, rng, "Tuning the fast search"
        )
    folder.write_weights({use: decoder.features.weights(own) for use, own in passes.items()})
    tries_mbr = settings.mbr and decoder.settings.rerank > 1 and len(pairs) > 1
    folder.write_consensus(
        _consensus(decoder, search, pairs, lists, gain, jobs) if tries_mbr else None
    )


def tune(
    decoder: ForestDecoder,
    pairs: list[Pair],
    gain: Gain,
    settings: TuningSettings,
    jobs: int | None,
    rng: np.random.Generator,
    title: str = "Tuning",
) -> tuple[Doubles, list[Candidates]]:
    """The weights of the search, and the lists that it hands to the reranking with them.

    The pairs take turns in the rounds that learn. The last round translates them all, and its
    weights are kept unless an earlier round did clearly better on its own pairs.
    """
    searcher = replace(decoder, settings=replace(decoder.settings, rerank=1), search_weights=None)
    size = min(max(_LEAST_PAIRS, math.ceil(len(pairs) / settings.rounds)), len(pairs))
    turns = np.resize(rng.permutation(len(pairs)), (settings.rounds, size)).tolist()
    pool: dict[int, Candidates] = {}
    weights, tried = decoder.weights, []
    for number, turn in enumerate(turns):
        name, own = f"{title}, round {number} of {settings.rounds}", [pairs[at] for at in turn]
        lists = _translate(
            replace(searcher, weights=weights), own, gain, settings.nbest, name, jobs
        )
        report(f"{name}: {_shown(gain, lists)} on {size:,} pairs of the development set")
        tried.append((weights, gain.objective(_totals(lists)), turn))
        for at, more in zip(turn, lists, strict=True):
            pool[at] = pool[at].extended(more) if at in pool else more
        weights = optimise(list(pool.values()), weights, settings.epochs, settings.step, rng)

    name = f"{title}, round {settings.rounds} of {settings.rounds}"
    lists = _to_rerank(decoder, weights, pairs, gain, name, jobs)
    report(f"{name}: {_shown(gain, lists)} on the development set")
    leads = [
        score - gain.objective(_totals([lists[at] for at in turn])) for _, score, turn in tried
    ]
    if max(leads) > _CLEAR_LEAD:
        best = leads.index(max(leads))
        weights = tried[best][0]
        lists = _to_rerank(decoder, weights, pairs, gain, f"{title}, back to round {best}", jobs)
    return weights, lists


def _suited_metric(decoder: ForestDecoder, pairs: list[Pair], jobs: int | None) -> Gain:
    """By the BLEU of a quick, untuned translation of some of the pairs."""
    some = pairs[:: math.ceil(len(pairs) / _PROBED_PAIRS)]
    lists = _translate(decoder.fast(), some, Gain.BLEU, 1, "Tuning, choosing the metric", jobs)
    return Gain.BLEU if Gain.BLEU.score(_totals(lists)) >= _LEAST_BLEU else Gain.CHRF_WORDS


def _consensus(
    decoder: ForestDecoder,
    search: Doubles,
    pairs: list[Pair],
    lists: list[Candidates],
    gain: Gain,
    jobs: int | None,
) -> Consensus | None:
    """The best scale, if it beats the scores alone.

    Those are flattered by the pairs that they were fitted to, so each half of the pairs is
    reranked with weights from the other.
    """
    tried = [Consensus(gain, scale) for scale in _SCALES]

    def chosen(pair: Pair, number: int) -> Floats:
        own = halves[number % 2]
        forest = own.forest(pair.source)
        found = own.derivations(forest, own.settings.reranked(len(pair.source)))
        best = [int(each.agreement(found, forest, own.to_words).argmax()) for each in tried]
        return _statistics(own, forest, found, pair, gain)[[0, *best]]

    halves = [replace(decoder, weights=search)] * 2
    if decoder.reranks:
        finals = (minimise_risk(lists[start::2], gain, search) for start in (1, 0))
        halves = [replace(decoder, weights=final, search_weights=search) for final in finals]
    totals = np.array(_each(chosen, pairs, "Tuning minimum Bayes risk", jobs), np.float64).sum(0)
    best, scores = int(gain.objective(totals).argmax()), gain.score(totals)
    outcome = f"{gain.label} {scores[best]:.2f}" if best else "no better"
    report(f"Minimum Bayes risk: {outcome}, against {scores[0]:.2f} without it")
    return tried[best - 1] if best else None


def _totals(lists: list[Candidates]) -> Doubles:
    """Of the first translation in each list."""
    return np.asarray(np.sum([each.statistics[0] for each in lists], axis=0, dtype=np.float64))


def _shown(gain: Gain, lists: list[Candidates]) -> str:
    return f"{gain.label} {gain.score(_totals(lists)):.2f}"


def _to_rerank(
    decoder: ForestDecoder,
    weights: Doubles,
    pairs: list[Pair],
    gain: Gain,
    title: str,
    jobs: int | None,
) -> list[Candidates]:
    """With all their values, but in the order of the search: final weights of 0 change nothing."""
    if not decoder.reranks:
        return _translate(replace(decoder, weights=weights), pairs, gain, 1, title, jobs)
    unsorted = replace(decoder, weights=np.zeros_like(weights), search_weights=weights)
    return _translate(unsorted, pairs, gain, decoder.settings.rerank, title, jobs)


def _translate(
    decoder: ForestDecoder, pairs: list[Pair], gain: Gain, k: int, title: str, jobs: int | None
) -> list[Candidates]:
    def candidates(pair: Pair, _: int) -> Candidates:
        forest = decoder.forest(pair.source)
        found = decoder.derivations(forest, k)
        return Candidates(found.values, _statistics(decoder, forest, found, pair, gain))

    return _each(candidates, pairs, title, jobs)


def _statistics(
    decoder: ForestDecoder, forest: Forest, found: Derivations, pair: Pair, gain: Gain
) -> Floats:
    reference = Ragged.from_rows([list(map(forest.word_id, pair.target.words))])
    rows, shares = Ragged.concatenate([found.words, reference]), np.zeros(len(found) + 1)
    shares[-1] = 1
    return gain.statistics(rows, forest.word, decoder.to_words, shares)[:-1]


def _each(
    work: Callable[[Pair, int], T], pairs: list[Pair], title: str, jobs: int | None
) -> list[T]:
    """`work` gets each pair with its number."""

    def batch(start: int) -> list[T]:
        from threadpoolctl import threadpool_limits

        with threadpool_limits(1):  # The weights must not depend on how BLAS's threads round.
            return [work(pair, at) for at, pair in enumerate(pairs[start : start + _BATCH], start)]

    results = []
    with task(title, len(pairs)) as advance:
        for done in parallel_map(batch, range(0, len(pairs), _BATCH), jobs):
            results += done
            advance(len(done))
    return results

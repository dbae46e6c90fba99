"""The tuning stage: translate the development set, learn weights from the lists, and repeat."""

import math
from dataclasses import dataclass, replace

import numpy as np

from treeway.corpus.arrays import Doubles
from treeway.corpus.parallel import Corpus, Pair
from treeway.errors import TreewayError
from treeway.parallel.workers import parallel_map
from treeway.progress import report, task
from treeway.search.forest_decoder import ForestDecoder, Pass
from treeway.tuning.mira import Candidates, bleu, bleu_statistics, optimise

_BATCH = 25
_RERANKING_EPOCHS = 2
_LEAST_PAIRS = 500
"""In a round, if there are so many."""
_CLEAR_LEAD = 1.0
"""In BLEU. Rounds differ by less through chance alone."""


@dataclass(frozen=True)
class TuningSettings:
    """These are the options `tuning.*`."""

    rounds: int = 3
    """How often new weights are learnt and tried."""
    nbest: int = 100
    """Translations listed for each sentence in each round."""
    epochs: int = 20
    """Passes of MIRA over the lists in each round."""
    step: float = 0.01
    """MIRA's C: the largest step of one update."""

    def __post_init__(self) -> None:
        if min(self.rounds, self.nbest, self.epochs, self.step) <= 0:
            raise TreewayError("every tuning.* option must be positive")


def tune_passes(
    decoder: ForestDecoder, dev: Corpus, settings: TuningSettings, *, jobs: int | None, seed: int
) -> dict[Pass, Doubles]:
    """The final weights, and others for the search and the fast search if those differ from it."""
    pairs, rng = list(dev.take(dev.learnable())), np.random.default_rng(seed)
    search, lists = tune(decoder, pairs, settings, jobs, rng)
    passes = {Pass.FINAL: search}
    if decoder.reranks:
        final = optimise(lists, search, _RERANKING_EPOCHS * settings.epochs, settings.step, rng)
        score = bleu(np.array([each.statistics[(each.values @ final).argmax()] for each in lists]))
        report(f"Reranking: BLEU {score:.2f} on the development set")
        passes = {Pass.SEARCH: search, Pass.FAST: search, Pass.FINAL: final}
    fast = replace(decoder, weights=search).fast()
    if len(fast.tables) < len(decoder.tables):
        passes[Pass.FAST], _ = tune(fast, pairs, settings, jobs, rng, "Tuning the fast search")
    return passes


def tune(
    decoder: ForestDecoder,
    pairs: list[Pair],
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
        lists = _translate(replace(searcher, weights=weights), own, settings.nbest, name, jobs)
        report(f"{name}: BLEU {_bleu(lists):.2f} on {size:,} pairs of the development set")
        tried.append((weights, _bleu(lists), turn))
        for at, more in zip(turn, lists, strict=True):
            pool[at] = pool[at].extended(more) if at in pool else more
        weights = optimise(list(pool.values()), weights, settings.epochs, settings.step, rng)

    name = f"{title}, round {settings.rounds} of {settings.rounds}"
    lists = _to_rerank(decoder, weights, pairs, name, jobs)
    report(f"{name}: BLEU {_bleu(lists):.2f} on the development set")
    leads = [score - _bleu([lists[at] for at in turn]) for _, score, turn in tried]
    if max(leads) > _CLEAR_LEAD:
        best = leads.index(max(leads))
        weights = tried[best][0]
        lists = _to_rerank(decoder, weights, pairs, f"{title}, back to round {best}", jobs)
    return weights, lists


def _bleu(lists: list[Candidates]) -> float:
    return bleu(np.array([candidates.statistics[0] for candidates in lists]))


def _to_rerank(
    decoder: ForestDecoder, weights: Doubles, pairs: list[Pair], title: str, jobs: int | None
) -> list[Candidates]:
    """With all their values, but in the order of the search: final weights of 0 change nothing."""
    if not decoder.reranks:
        return _translate(replace(decoder, weights=weights), pairs, 1, title, jobs)
    unsorted = replace(decoder, weights=np.zeros_like(weights), search_weights=weights)
    return _translate(unsorted, pairs, decoder.settings.rerank, title, jobs)


def _translate(
    decoder: ForestDecoder, pairs: list[Pair], k: int, title: str, jobs: int | None
) -> list[Candidates]:
    def candidates(pair: Pair) -> Candidates:
        forest = decoder.forest(pair.source)
        found = decoder.derivations(forest, k)
        reference = np.array([forest.word_id(word) for word in pair.target.words], np.int32)
        return Candidates(found.values, bleu_statistics(found.words, reference))

    def batch(start: int) -> list[Candidates]:
        from threadpoolctl import threadpool_limits

        with threadpool_limits(1):  # The weights must not depend on how BLAS's threads round.
            return [candidates(pair) for pair in pairs[start : start + _BATCH]]

    lists = []
    with task(title, len(pairs)) as advance:
        for done in parallel_map(batch, range(0, len(pairs), _BATCH), jobs):
            lists += done
            advance(len(done))
    return lists

"""The tuning stage: translate the development set, learn weights from the lists, and repeat."""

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
    searcher = replace(decoder, settings=replace(decoder.settings, rerank=1), search_weights=None)
    search = tune(searcher, dev, settings, jobs=jobs, seed=seed)
    passes = {Pass.FINAL: search}
    if decoder.reranks:
        reranker = replace(decoder, weights=search, search_weights=search)
        pairs = list(dev.take(dev.learnable()))
        lists = _translate(reranker, pairs, decoder.settings.rerank, "Tuning the reranking", jobs)
        rng = np.random.default_rng(seed)
        final = optimise(lists, search, _RERANKING_EPOCHS * settings.epochs, settings.step, rng)
        score = bleu(np.array([each.statistics[(each.values @ final).argmax()] for each in lists]))
        report(f"Reranking: BLEU {score:.2f} on the development set")
        passes = {Pass.SEARCH: search, Pass.FAST: search, Pass.FINAL: final}
    fast = replace(searcher, weights=search).fast()
    if len(fast.tables) < len(decoder.tables):
        title = "Tuning the fast search"
        passes[Pass.FAST] = tune(fast, dev, settings, jobs=jobs, seed=seed, title=title)
    return passes


def tune(
    decoder: ForestDecoder,
    dev: Corpus,
    settings: TuningSettings,
    *,
    jobs: int | None,
    seed: int,
    title: str = "Tuning",
) -> Doubles:
    """Of the decoder's weights and those of each round, the ones that translate `dev` best."""
    rng = np.random.default_rng(seed)
    pairs = list(dev.take(dev.learnable()))
    pool: list[Candidates] = []
    tried = []
    for number in range(settings.rounds + 1):
        if number:
            weights = optimise(pool, decoder.weights, settings.epochs, settings.step, rng)
            decoder = replace(decoder, weights=weights)
        name = f"{title}, round {number} of {settings.rounds}"
        lists = _translate(
            decoder, pairs, settings.nbest if number < settings.rounds else 1, name, jobs
        )
        score = bleu(np.array([candidates.statistics[0] for candidates in lists]))
        report(f"{name}: BLEU {score:.2f} on the development set")
        tried.append((score, decoder.weights))
        pool = list(map(Candidates.extended, pool, lists)) if pool else lists
    return max(tried, key=lambda attempt: attempt[0])[1]


def _translate(
    decoder: ForestDecoder, pairs: list[Pair], k: int, title: str, jobs: int | None
) -> list[Candidates]:
    def candidates(pair: Pair) -> Candidates:
        forest = decoder.forest(pair.source)
        found = decoder.derivations(forest, k)
        reference = np.array([forest.word_id(word) for word in pair.target.words], np.int32)
        return Candidates(found.values, bleu_statistics(found.words, reference))

    def batch(start: int) -> list[Candidates]:
        return [candidates(pair) for pair in pairs[start : start + _BATCH]]

    lists = []
    with task(title, len(pairs)) as advance:
        for done in parallel_map(batch, range(0, len(pairs), _BATCH), jobs):
            lists += done
            advance(len(done))
    return lists

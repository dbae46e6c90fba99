"""The tuning stage: translate the development set, learn weights from the lists, and repeat."""

from dataclasses import dataclass, replace

import numpy as np

from treeway.corpus.arrays import Doubles
from treeway.corpus.parallel import Corpus, Pair
from treeway.errors import TreewayError
from treeway.progress import report, task
from treeway.search.forest_decoder import ForestDecoder
from treeway.training.mira import Candidates, bleu, bleu_statistics, optimise
from treeway.workers import parallel_map

_BATCH = 25


@dataclass(frozen=True)
class TuningSettings:
    """These are the options `tuning.*`."""

    rounds: int = 5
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


def tune(
    decoder: ForestDecoder, dev: Corpus, settings: TuningSettings, *, jobs: int | None, seed: int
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
        title = f"Tuning, round {number} of {settings.rounds}"
        lists = _translate(
            decoder, pairs, settings.nbest if number < settings.rounds else 1, title, jobs
        )
        score = bleu(np.array([candidates.statistics[0] for candidates in lists]))
        report(f"{title}: BLEU {score:.2f} on the development set")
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

"""Runs a word aligner over a corpus, shard by shard: to learn, to link, and to score pairs."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from treeway.alignment.em import run_em
from treeway.alignment.gold import Gold
from treeway.corpus.arrays import Arrays, Doubles, Floats, Offsets
from treeway.corpus.links import Links
from treeway.corpus.parallel import MAX_TRAINING_WORDS, Corpus
from treeway.corpus.shards import map_shards
from treeway.corpus.text import Numbering, renumbered
from treeway.errors import TreewayError, blaming
from treeway.formats.trained_aligner import TrainedAligner
from treeway.host.aligners import (
    checked_links,
    checked_posteriors,
    checked_scores,
    learns,
    learns_by_em,
)
from treeway.host.options import Options
from treeway.host.registry import Kind, Registry
from treeway.host.states import checked_state
from treeway.progress import notice, task, without_notices

DEFAULT_ALIGNER = "agreement"

R = TypeVar("R")

_SHARDS = 32
_SHARD_TOKENS = (1_000, 20_000)
"""The least and most source tokens of a shard. Between them, a corpus has `_SHARDS` shards."""


@dataclass(frozen=True, eq=False)
class Alignment:
    """Links for every pair, and the trained aligner if it is one that learns."""

    links: Links
    trained: TrainedAligner | None


def check_able(registry: Registry, name: str, method: str, need: str) -> None:
    """Refuse, before any work, an aligner without one of the methods that are optional."""
    cls = registry.entry(Kind.WORD_ALIGNER, name).cls
    if not (learns(cls) and hasattr(cls, method)):
        raise TreewayError(
            f"the aligner {name!r} has no method `{method}`, which {need} needs; "
            f"{DEFAULT_ALIGNER!r} has"
        )


def align_corpus(
    corpus: Corpus,
    name: str,
    registry: Registry,
    options: Options,
    gold: Gold | None = None,
    *,
    jobs: int | None,
    seed: int,
) -> Alignment:
    """Train the aligner `name` and align the corpus. Empty and overlong pairs get no links."""
    if gold is not None:
        check_able(registry, name, "fit_gold", "--gold")
    run = _Run(corpus, name, registry, options.get(name, {}), jobs, seed)
    if not len(run.numbers):
        return Alignment(run.no_links(), None)
    state = run.learn()
    if state is None:
        return Alignment(run.align_whole(), None)
    if gold is not None:
        state = run.learn_gold(gold, state)
    source, target = Numbering.of(corpus.source), Numbering.of(corpus.target)
    trained = TrainedAligner(name, run.origin, run.options, source, target, state)
    return Alignment(run.align_shards(state), trained)


def align_with_trained(
    corpus: Corpus,
    trained: TrainedAligner,
    registry: Registry,
    options: Options,
    *,
    jobs: int | None,
    seed: int,
) -> Links:
    """Align new text without learning from it. `options` take the place of the saved ones."""
    run = _resumed(corpus, trained, registry, options, jobs, seed)
    return run.align_shards(trained.state) if len(run.numbers) else run.no_links()


def link_posteriors(
    corpus: Corpus,
    trained: TrainedAligner,
    registry: Registry,
    options: Options,
    *,
    jobs: int | None,
    seed: int,
) -> list[Floats] | None:
    """Each pair's link probabilities, if the aligner has any. All pairs must be learnable."""
    run = _resumed(corpus, trained, registry, options, jobs, seed)
    return run.posteriors(trained.state) if hasattr(run.aligner, "posteriors") else None


def pair_scores(
    corpus: Corpus,
    trained: TrainedAligner | None,
    registry: Registry,
    options: Options,
    *,
    jobs: int | None,
    seed: int,
) -> Doubles:
    """An empty or overlong pair gets 0. No aligner is trained if all pairs are such."""
    scores = np.zeros(len(corpus))
    if trained is not None:
        with without_notices():
            run = _resumed(corpus, trained, registry, options, jobs, seed)
        if len(run.numbers):
            scores[run.numbers] = run.scores(trained.state)
    return scores


def _resumed(
    corpus: Corpus,
    trained: TrainedAligner,
    registry: Registry,
    options: Options,
    jobs: int | None,
    seed: int,
) -> "_Run":
    need = "the saved aligner needs the plugin"
    registry.require(Kind.WORD_ALIGNER, trained.name, trained.origin, need)
    corpus = Corpus(
        renumbered(corpus.source, trained.source), renumbered(corpus.target, trained.target)
    )
    given = {**trained.options, **options.get(trained.name, {})}
    return _Run(corpus, trained.name, registry, given, jobs, seed)


class _Run:
    """An aligner at work on the learnable pairs of a corpus, whose places there are `numbers`."""

    def __init__(
        self,
        corpus: Corpus,
        name: str,
        registry: Registry,
        given: Mapping[str, Any],
        jobs: int | None,
        seed: int,
    ) -> None:
        self.aligner, self.options = registry.seeded(Kind.WORD_ALIGNER, name, given, seed)
        self.origin = registry.entry(Kind.WORD_ALIGNER, name).origin
        self.culprit = f"the aligner {name!r}"
        self.jobs = jobs
        self.size = len(corpus)
        self.numbers = corpus.learnable()
        self.corpus = corpus if len(self.numbers) == self.size else corpus.take(self.numbers)
        tokens = np.clip(len(self.corpus.source.ids) // _SHARDS, *_SHARD_TOKENS)
        self.shards = self.corpus.shards(int(tokens))
        _report_left_out(corpus, self.numbers)

    def learn(self) -> Arrays | None:
        with blaming(self.culprit):
            if learns_by_em(self.aligner, self.culprit):
                return run_em(self.aligner, self.corpus, self.shards, self.culprit, self.jobs)
            if hasattr(self.aligner, "fit"):
                with task(f"Training {self.culprit}"):
                    return checked_state(self.aligner.fit(self.corpus), "fit", self.culprit)
        return None

    def learn_gold(self, gold: Gold, state: Arrays) -> Arrays:
        numbers = np.arange(len(gold.pairs))
        with task("Learning from the gold links"), blaming(self.culprit):
            linking = self.aligner.align(gold.pairs, state)
            gold.compare(checked_links(linking, gold.pairs, numbers, self.culprit, _ignore))
            learnt = self.aligner.fit_gold(gold.pairs, *gold.links, state)
            return checked_state(learnt, "fit_gold", self.culprit)

    def align_whole(self) -> Links:
        with task("Aligning words", len(self.corpus)) as advance, blaming(self.culprit):
            linking = self.aligner.align(self.corpus)
            links = checked_links(linking, self.corpus, self.numbers, self.culprit, advance)
        return links.spread(self.numbers, self.size)

    def align_shards(self, state: Arrays) -> Links:
        aligner, culprit = self.aligner, self.culprit

        def align(shard: Corpus, places: Offsets) -> Links:
            with blaming(culprit):
                return checked_links(aligner.align(shard, state), shard, places, culprit, _ignore)

        links = Links.concatenate(self._each_shard("Aligning words", align))
        return links.spread(self.numbers, self.size)

    def posteriors(self, state: Arrays) -> list[Floats]:
        aligner, culprit = self.aligner, self.culprit

        def weigh(shard: Corpus, places: Offsets) -> list[Floats]:
            with blaming(culprit):
                return checked_posteriors(aligner.posteriors(shard, state), shard, culprit)

        return [matrix for part in self._each_shard("Weighing links", weigh) for matrix in part]

    def scores(self, state: Arrays) -> Doubles:
        aligner, culprit = self.aligner, self.culprit

        def score(shard: Corpus, places: Offsets) -> Doubles:
            with blaming(culprit):
                return checked_scores(aligner.scores(shard, state), shard, culprit)

        return np.concatenate(list(self._each_shard("Scoring pairs", score)))

    def _each_shard(self, title: str, work: Callable[[Corpus, Offsets], R]) -> Iterator[R]:
        """`work` goes to a cluster with all that it refers to, so it must not refer to `self`."""
        results = map_shards(work, self.corpus, self.shards, self.jobs, [self.numbers])
        with task(title, len(self.corpus)) as advance:
            for result, shard in zip(results, self.shards, strict=True):
                yield result
                advance(len(shard))

    def no_links(self) -> Links:
        return Links.from_lists([[]] * self.size)


def _ignore(done: int) -> None:
    pass


def _report_left_out(corpus: Corpus, learnable: Offsets) -> None:
    left_out = np.delete(np.arange(len(corpus)), learnable)
    if len(left_out):
        notice(
            f"no links for {len(left_out):,} of {len(corpus):,} pairs, in which a side is empty "
            f"or has more than {MAX_TRAINING_WORDS} words; the first is pair {left_out[0] + 1}"
        )

"""The alignment stage: trains an aligner on a corpus, and links that corpus or another."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from os import PathLike
from typing import Any, Self

import numpy as np

from treeway.corpus.arrays import Arrays, Doubles, Floats, Offsets
from treeway.corpus.links import Links
from treeway.corpus.parallel import MAX_TRAINING_WORDS, Corpus
from treeway.corpus.text import Numbering, renumbered
from treeway.errors import PluginError, TreewayError, as_list, blaming, checked
from treeway.files.atomic import check_outputs
from treeway.files.streams import FilePath
from treeway.formats.sentences import GivenText, read_corpus
from treeway.formats.trained_aligner import (
    TrainedAligner,
    archive_file,
    archived,
    read_trained_aligner,
    write_trained_aligner,
)
from treeway.host.aligners import (
    EMAligner,
    checked_links,
    checked_posteriors,
    checked_state,
    learns,
    learns_by_em,
)
from treeway.host.options import Options, check_names
from treeway.host.registry import Kind, PluginSource, Registry
from treeway.parallel.workers import parallel_map
from treeway.progress import notice, task

DEFAULT_ALIGNER = "agreement"

_SHARDS = 32
_SHARD_TOKENS = (1_000, 20_000)
"""The least and most source tokens of a shard. Between them, a corpus has `_SHARDS` shards."""


@dataclass(frozen=True, eq=False)
class Alignment:
    """Links for every pair, and the trained aligner if it is one that learns."""

    links: Links
    trained: TrainedAligner | None


@checked
def align(
    source: GivenText | Corpus,
    target: GivenText | None = None,
    *,
    aligner: str | None = None,
    options: Options | None = None,
    plugins: FilePath | Iterable[PluginSource] = (),
    save: FilePath | None = None,
    load: FilePath | None = None,
    encoding: str | None = None,
    jobs: int | None = None,
    seed: int = 0,
) -> Links:
    """Link the words of each sentence pair: of two files or lists, one file, or a `Corpus`.

    `options` are by name, as in `{"hmm": {"symmetrise": "union"}}`. The aligner learns from the
    corpus, and `save` names a file to keep it in. With `load`, the aligner in that file is used
    as it is. An empty or overlong pair gets no links.
    """
    check_outputs([save], [side for side in (source, target) if isinstance(side, str | PathLike)])
    if load is not None:
        if save is not None:
            raise TreewayError("a loaded aligner learns nothing new; leave out --save")
        saved = WordAligner.load(load, options=options, plugins=plugins)
        if aligner not in (None, saved.name):
            raise TreewayError(f"{load} holds the aligner {saved.name!r}; leave out --aligner")
        return saved.align(source, target, encoding=encoding, jobs=jobs, seed=seed)

    registry, options = Registry(as_list(plugins)), options or {}
    name = _chosen(aligner, registry, options, to_keep=save is not None)
    corpus = read_corpus(source, target, encoding, surface_target=True)
    with nullcontext() if save is None else archive_file(save) as file:
        alignment = align_corpus(corpus, name, registry, options, jobs=jobs, seed=seed)
        if file is not None:
            file.write(archived(_learnt(alignment)))
    return alignment.links


@dataclass(frozen=True, eq=False)
class WordAligner:
    """A trained aligner, which links new text without learning from it. See `align`'s arguments."""

    _trained: TrainedAligner = field(repr=False)
    _registry: Registry = field(repr=False)
    _options: Options

    @classmethod
    @checked
    def train(
        cls,
        source: GivenText | Corpus,
        target: GivenText | None = None,
        *,
        aligner: str | None = None,
        options: Options | None = None,
        plugins: FilePath | Iterable[PluginSource] = (),
        encoding: str | None = None,
        jobs: int | None = None,
        seed: int = 0,
    ) -> Self:
        registry, options = Registry(as_list(plugins)), options or {}
        name = _chosen(aligner, registry, options, to_keep=True)
        corpus = read_corpus(source, target, encoding, surface_target=True)
        alignment = align_corpus(corpus, name, registry, options, jobs=jobs, seed=seed)
        return cls(_learnt(alignment), registry, {})

    @classmethod
    @checked
    def load(
        cls,
        path: FilePath,
        *,
        options: Options | None = None,
        plugins: FilePath | Iterable[PluginSource] = (),
    ) -> Self:
        """`options` take the place of the saved ones."""
        trained = read_trained_aligner(path)
        check_names(options or {}, [trained.name])
        return cls(trained, Registry(as_list(plugins)), options or {})

    @property
    def name(self) -> str:
        return self._trained.name

    @checked
    def align(
        self,
        source: GivenText | Corpus,
        target: GivenText | None = None,
        *,
        encoding: str | None = None,
        jobs: int | None = None,
        seed: int = 0,
    ) -> Links:
        corpus = read_corpus(source, target, encoding, surface_target=True)
        return align_with_trained(
            corpus, self._trained, self._registry, self._options, jobs=jobs, seed=seed
        )

    @checked
    def save(self, path: FilePath) -> None:
        options = {**self._trained.options, **self._options.get(self.name, {})}
        write_trained_aligner(replace(self._trained, options=options), path)


def _chosen(aligner: str | None, registry: Registry, options: Options, *, to_keep: bool) -> str:
    entry = registry.entry(Kind.WORD_ALIGNER, DEFAULT_ALIGNER if aligner is None else aligner)
    check_names(options, [entry.name])
    if to_keep and not learns(entry.cls):
        raise TreewayError(f"the aligner {entry.name!r} keeps nothing to save; leave out --save")
    return entry.name


def _learnt(alignment: Alignment) -> TrainedAligner:
    if alignment.trained is None:
        raise TreewayError("no pair can be learnt from, so there is no aligner to save")
    return alignment.trained


def align_corpus(
    corpus: Corpus, name: str, registry: Registry, options: Options, *, jobs: int | None, seed: int
) -> Alignment:
    """Train the aligner `name` and align the corpus. Empty and overlong pairs get no links."""
    run = _Run(corpus, name, registry, options.get(name, {}), jobs, seed)
    if not len(run.numbers):
        return Alignment(run.no_links(), None)
    state = run.learn()
    if state is None:
        return Alignment(run.align_whole(), None)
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

    def align_whole(self) -> Links:
        with task("Aligning words", len(self.corpus)) as advance, blaming(self.culprit):
            linking = self.aligner.align(self.corpus)
            links = checked_links(linking, self.corpus, self.numbers, self.culprit, advance)
        return links.spread(self.numbers, self.size)

    def align_shards(self, state: Arrays) -> Links:
        def align(numbers: Offsets) -> Links:
            shard, places = self.corpus.take(numbers), self.numbers[numbers]
            with blaming(self.culprit):
                linking = self.aligner.align(shard, state)
                return checked_links(linking, shard, places, self.culprit, lambda done: None)

        parts = []
        with task("Aligning words", len(self.corpus)) as advance:
            for links in parallel_map(align, self.shards, self.jobs):
                parts.append(links)
                advance(len(links))
        return Links.concatenate(parts).spread(self.numbers, self.size)

    def posteriors(self, state: Arrays) -> list[Floats]:
        def weigh(numbers: Offsets) -> list[Floats]:
            shard = self.corpus.take(numbers)
            with blaming(self.culprit):
                matrices = self.aligner.posteriors(shard, state)
                return checked_posteriors(matrices, shard, self.culprit)

        return [matrix for part in parallel_map(weigh, self.shards, self.jobs) for matrix in part]

    def no_links(self) -> Links:
        return Links.from_lists([[]] * self.size)


def _report_left_out(corpus: Corpus, learnable: Offsets) -> None:
    left_out = np.setdiff1d(np.arange(len(corpus)), learnable, assume_unique=True)
    if len(left_out):
        notice(
            f"no links for {len(left_out):,} of {len(corpus):,} pairs, in which a side is empty "
            f"or has more than {MAX_TRAINING_WORDS} words; the first is pair {left_out[0] + 1}"
        )


def run_em(
    aligner: EMAligner, corpus: Corpus, shards: Sequence[Offsets], culprit: str, jobs: int | None
) -> Arrays:
    """The final state. Counts are added in the shards' order, so `jobs` cannot change it."""

    def count(numbers: Offsets) -> Mapping[str, Any]:
        with blaming(culprit):
            counts = aligner.count(corpus.take(numbers), state, iteration)
        if not isinstance(counts, Mapping):
            raise PluginError(f"{culprit}: `count` must return named arrays")
        return counts

    with task(f"Training {culprit}", aligner.iterations * len(corpus)) as advance:
        state = checked_state(aligner.start(corpus), "start", culprit)
        for iteration in range(aligner.iterations):
            sums: dict[str, Doubles] = {}
            for counts, shard in zip(parallel_map(count, shards, jobs), shards, strict=True):
                _add(sums, counts.items(), culprit)
                advance(len(shard))
            state = checked_state(aligner.update(state, sums, iteration), "update", culprit)
    return state


def _add(sums: dict[str, Doubles], counts: Iterable[tuple[str, Any]], culprit: str) -> None:
    for name, count in counts:
        if name not in sums:
            sums[name] = np.zeros(np.shape(count))
        if np.shape(count) != sums[name].shape:
            raise PluginError(
                f"{culprit}: the count {name!r} has the shape {sums[name].shape} in one shard "
                f"and {np.shape(count)} in another"
            )
        if hasattr(count, "tocoo"):
            entries = count.tocoo()
            values = entries.data.astype(np.float64)
            np.add.at(sums[name], entries.coords, values)
        else:
            values = np.asarray(count, np.float64)
            sums[name] += values
        if np.isnan(values).any():
            raise PluginError(f"{culprit}: the count {name!r} is not a number")

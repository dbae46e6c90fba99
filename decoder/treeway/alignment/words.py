"""The public calls of word alignment, which read and check what the user gives."""

from collections.abc import Iterable
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from os import PathLike
from typing import Self

from treeway.alignment.gold import Gold, placed_gold
from treeway.alignment.scores import score_lines
from treeway.alignment.slips import notice_slips
from treeway.alignment.word_runs import (
    DEFAULT_ALIGNER,
    Alignment,
    align_corpus,
    align_with_trained,
    check_able,
    pair_scores,
)
from treeway.arguments import as_list, checked
from treeway.corpus.arrays import Doubles
from treeway.corpus.links import Links
from treeway.corpus.parallel import Corpus
from treeway.errors import TreewayError
from treeway.files.atomic import check_outputs, replacing_file
from treeway.files.streams import FilePath
from treeway.formats.links import GivenLinks
from treeway.formats.sentences import GivenText, read_corpus
from treeway.formats.trained_aligner import (
    TrainedAligner,
    archive_file,
    archived,
    read_trained_aligner,
    write_trained_aligner,
)
from treeway.host.aligners import learns
from treeway.host.options import Options, check_names
from treeway.host.registry import Kind, PluginSource, Registry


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
    scores: FilePath | None = None,
    gold: GivenLinks | None = None,
    last: bool = False,
    skip: int | None = None,
    encoding: str | None = None,
    jobs: int | None = None,
    seed: int = 0,
) -> Links:
    """Link the words of each sentence pair: of two files or lists, one file, or a `Corpus`.

    `options` are by name, as in `{"hmm": {"symmetrise": "union"}}`. The aligner learns from the
    corpus, and `save` names a file to keep it in. With `load`, the aligner in that file is used
    as it is. An empty or overlong pair gets no links. `scores` names a file for the pairs' scores.
    `gold` has links to learn from: those of all pairs, the `last`, or those after the first `skip`.
    """
    inputs = [path for path in (source, target, load, gold) if isinstance(path, str | PathLike)]
    check_outputs([save, scores], inputs)
    saved = None
    if load is None:
        registry, options = Registry(as_list(plugins)), options or {}
        name = _chosen(aligner, registry, options, to_keep=save is not None)
    else:
        for flag, given in (("--save", save), ("--gold", gold)):
            if given is not None:
                raise TreewayError(f"a loaded aligner learns nothing new; leave out {flag}")
        saved = WordAligner.load(load, options=options, plugins=plugins)
        registry, options, name = saved._registry, saved._options, saved.name
        if aligner not in (None, name):
            raise TreewayError(f"{load} holds the aligner {name!r}; leave out --aligner")
    if scores is not None:
        check_able(registry, name, "scores", "--scores")
    corpus, placed = _read(source, target, encoding, gold, last, skip)

    with (
        nullcontext() if save is None else archive_file(save) as archive,
        nullcontext() if scores is None else replacing_file(scores) as lines,
    ):
        if saved is None:
            found = align_corpus(corpus, name, registry, options, placed, jobs=jobs, seed=seed)
        else:
            run = (corpus, saved._trained, registry, options)
            found = Alignment(align_with_trained(*run, jobs=jobs, seed=seed), saved._trained)
        if archive is not None:
            archive.write(archived(_learnt(found)))
        if lines is not None:
            values = pair_scores(corpus, found.trained, registry, options, jobs=jobs, seed=seed)
            lines.writelines(score_lines(values, corpus, found.links))
    return found.links


@dataclass(frozen=True, eq=False)
class WordAligner:
    """A trained aligner, which links new text without learning from it."""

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
        gold: GivenLinks | None = None,
        last: bool = False,
        skip: int | None = None,
        encoding: str | None = None,
        jobs: int | None = None,
        seed: int = 0,
    ) -> Self:
        """Learn from a corpus. The arguments are those of `treeway.align`."""
        registry, options = Registry(as_list(plugins)), options or {}
        name = _chosen(aligner, registry, options, to_keep=True)
        corpus, placed = _read(source, target, encoding, gold, last, skip)
        alignment = align_corpus(corpus, name, registry, options, placed, jobs=jobs, seed=seed)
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
        """Open a saved aligner. `options` take the place of the saved ones."""
        trained = read_trained_aligner(path)
        check_names(options or {}, [trained.name])
        return cls(trained, Registry(as_list(plugins)), options or {})

    @property
    def name(self) -> str:
        """The name of its plugin."""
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
        """The word links of each pair."""
        corpus, _ = _read(source, target, encoding)
        return align_with_trained(
            corpus, self._trained, self._registry, self._options, jobs=jobs, seed=seed
        )

    @checked
    def scores(
        self,
        source: GivenText | Corpus,
        target: GivenText | None = None,
        *,
        encoding: str | None = None,
        jobs: int | None = None,
        seed: int = 0,
    ) -> Doubles:
        """A number for each pair, which is low for a bad one and 0 for an empty or overlong one."""
        check_able(self._registry, self.name, "scores", "`scores`")
        corpus, _ = _read(source, target, encoding)
        return pair_scores(
            corpus, self._trained, self._registry, self._options, jobs=jobs, seed=seed
        )

    @checked
    def save(self, path: FilePath) -> None:
        """Write the aligner as one zip file."""
        options = {**self._trained.options, **self._options.get(self.name, {})}
        write_trained_aligner(replace(self._trained, options=options), path)


def _chosen(aligner: str | None, registry: Registry, options: Options, *, to_keep: bool) -> str:
    entry = registry.entry(Kind.WORD_ALIGNER, DEFAULT_ALIGNER if aligner is None else aligner)
    check_names(options, [entry.name])
    if to_keep and not learns(entry.cls):
        raise TreewayError(f"the aligner {entry.name!r} keeps nothing to save; leave out --save")
    return entry.name


def _read(
    source: GivenText | Corpus,
    target: GivenText | None,
    encoding: str | None,
    gold: GivenLinks | None = None,
    last: bool = False,
    skip: int | None = None,
) -> tuple[Corpus, Gold | None]:
    corpus = read_corpus(source, target, encoding, surface_target=True)
    placed = placed_gold(gold, corpus, encoding, last=last, skip=skip)
    notice_slips(corpus)
    return corpus, placed


def _learnt(alignment: Alignment) -> TrainedAligner:
    if alignment.trained is None:
        raise TreewayError("no pair can be learnt from, so there is no aligner to save")
    return alignment.trained

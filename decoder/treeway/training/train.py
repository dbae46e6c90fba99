"""`treeway.train`: the library's way to a model."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from treeway.alignment.nodes import given_node_links
from treeway.corpus.links import Links
from treeway.corpus.parallel import Corpus
from treeway.errors import TreewayError
from treeway.files.streams import FilePath, name_of
from treeway.formats.links import given_links
from treeway.formats.sentences import read_corpus
from treeway.grammar.kinds import RuleKind
from treeway.host.options import Options
from treeway.host.registry import PluginSource, Registry
from treeway.model.draft import replacing_model
from treeway.model.folder import ModelFolder
from treeway.model.systems import ALIGNER_OPTIONS, system_named
from treeway.parallel.recipes import remade_by
from treeway.parallel.workers import job_count
from treeway.progress import notice, task
from treeway.training import pipeline, preparing
from treeway.training.cache import Cache
from treeway.training.plan import Plan, constrained
from treeway.training.resuming import cache_for
from treeway.training.stage_runner import StageRunner
from treeway.translation.loading import load
from treeway.translation.translator import Translator


def train(
    source: FilePath | Corpus,
    target: FilePath | None = None,
    output: FilePath | None = None,
    *,
    dev: tuple[FilePath, FilePath] | Corpus | None = None,
    system: str = "auto",
    raw: tuple[str, str] | None = None,
    parser: str | None = None,
    aligner: str | None = None,
    links: FilePath | Links | None = None,
    drop_misaligned: bool = False,
    extractor: str | Sequence[str] | None = None,
    constraint: str | None = None,
    tree_aligner: str | None = None,
    node_links: FilePath | Links | None = None,
    phrase_table: FilePath | None = None,
    features: Sequence[str] = (),
    without: Sequence[str] = (),
    lm: FilePath | None = None,
    options: Options | None = None,
    plugins: Iterable[PluginSource] = (),
    encoding: str | None = None,
    jobs: int | None = None,
    seed: int = 0,
    cache: FilePath | Cache | None = None,
) -> Translator:
    """Learn a model from two files or a `Corpus`, write it to the folder `output`, and return it.

    `raw` names the two languages of ordinary text, and `parser` gives plain text its trees.
    `dev` tunes the weights. `links` takes the place of the aligner, `node_links` that of the
    tree aligner, `phrase_table` that of the extracted phrases, and `lm` that of a language
    model of the training targets. `features` adds feature plugins to the system's own, and
    `without` removes some. `options` are by name, as in `{"path": {"max_arcs": 2}}`.
    `drop_misaligned` leaves out the pairs whose alignment trees are above order 6.
    Nothing at `output` changes unless training succeeds. The same call resumes a run that was
    stopped; `cache` names a folder that keeps the finished stages for other runs too.
    """
    if output is None:
        raise TreewayError("name the model's folder, as in train(..., output='model')")
    if links is not None and aligner is not None:
        raise TreewayError("give --links or --aligner, not both")
    if raw is not None:
        preparing.check_languages(raw)
    chosen = system_named(system)
    options = dict(options or {})
    aligner = (aligner or chosen.aligner) if links is None else None
    if aligner and aligner in ALIGNER_OPTIONS:
        options[aligner] = {**ALIGNER_OPTIONS[aligner], **options.get(aligner, {})}
    plugins = [*plugins]
    registry = Registry(plugins)
    extractors = (
        (extractor,) if isinstance(extractor, str) else tuple(extractor or chosen.extractors)
    )
    settled, tree_aligner = constrained(
        extractors, registry, options, constraint, tree_aligner, node_links is not None
    )
    plan = Plan(
        chosen,
        aligner,
        extractors,
        settled,
        registry,
        seed,
        added=tuple(features),
        without=tuple(without),
        tree_aligner=tree_aligner,
        parser=parser,
    )
    if phrase_table is not None and RuleKind.PHRASE not in plan.kinds:
        raise TreewayError("--phrase-table needs a system with phrases: phrase or auto")
    if lm is not None and not plan.features:
        notice(f"the system {chosen.name!r} uses no language model, so {lm} is left unread")
    if lm is not None and "lm" in plan.options:
        raise TreewayError("the options lm.* are for estimating a model; leave them or --lm out")

    with cache_for(Path(output), cache) as kept, replacing_model(Path(output)) as draft:
        folder = ModelFolder(draft)
        with task("Reading the corpus"):
            corpus = _corpus(source, target, encoding)
            if corpus.source.trees is None and not parser:
                plan = plan.for_plain_text()
            _check_trees(corpus, source, plan)
            dev_corpus = None if dev is None else _development_set(dev, plan, encoding)
        if raw is not None:
            linked = links is not None or node_links is not None
            corpus, dev_corpus = preparing.tokenised(corpus, dev_corpus, raw, folder, linked=linked)
        with task("Reading the links"):
            given = None if links is None else given_links(links, corpus, encoding)
            nodes = None if node_links is None else given_node_links(node_links, corpus, encoding)
        own_lm = pipeline.copy_language_model(lm, folder) if lm and plan.features else None
        phrases = pipeline.read_phrases(phrase_table, corpus, encoding) if phrase_table else None
        runner = StageRunner(plan, folder, kept, job_count(jobs))
        preparation, corpus, dev_corpus = preparing.prepared(runner, corpus, dev_corpus)
        data = pipeline.Data(corpus, dev_corpus, given, own_lm, nodes, phrases, drop_misaligned)
        translator = replace(pipeline.run(runner, data), _preparation=preparation)
    # Its parts were read from the draft, which has moved.
    return remade_by(translator, partial(load, Path(output).absolute(), plugins=plugins))


def _corpus(source: FilePath | Corpus, target: FilePath | None, encoding: str | None) -> Corpus:
    if not isinstance(source, Corpus):
        return read_corpus(source, target, encoding, surface_target=True)
    if target is not None:
        raise TreewayError("a Corpus holds both sides; name the folder as output=...")
    return source


def _check_trees(corpus: Corpus, source: FilePath | Corpus, plan: Plan) -> None:
    if plan.uses_trees and corpus.source.trees is None and not plan.parser:
        name = "the corpus" if isinstance(source, Corpus) else name_of(source)
        raise TreewayError(
            f"{name} has no source trees, which path and tree rules need; give --parser, "
            "give it as CoNLL-U, or use --system phrase"
        )


def _development_set(
    dev: tuple[FilePath, FilePath] | Corpus, plan: Plan, encoding: str | None
) -> Corpus:
    if not isinstance(dev, Corpus) and (isinstance(dev, str | Path) or len(dev) != 2):
        raise TreewayError("dev takes a source file and a target file")
    corpus = dev if isinstance(dev, Corpus) else _corpus(*dev, encoding)
    _check_trees(corpus, dev if isinstance(dev, Corpus) else dev[0], plan)
    usable = len(corpus.learnable())
    if not usable:
        raise TreewayError("the development set has no pair to tune on")
    if usable < len(corpus):
        notice(f"tuning leaves out {len(corpus) - usable:,} pairs that are empty or overlong")
    return corpus

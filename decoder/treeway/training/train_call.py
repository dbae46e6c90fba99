"""`treeway.train`: the library's way to a model."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from treeway.corpus.links import Links
from treeway.corpus.parallel import Corpus
from treeway.errors import TreewayError
from treeway.formats.links import given_links
from treeway.formats.sentences import read_corpus
from treeway.host.options import Options
from treeway.host.registry import PluginSource, Registry
from treeway.model.draft import replacing_model
from treeway.model.folder import ModelFolder
from treeway.model.systems import ALIGNER_OPTIONS, system_named
from treeway.model.translator import Translator
from treeway.progress import notice, task
from treeway.streams import FilePath, name_of
from treeway.training import pipeline
from treeway.training.plan import Plan, chosen_features
from treeway.workers import job_count


def train(
    source: FilePath | Corpus,
    target: FilePath | None = None,
    output: FilePath | None = None,
    *,
    dev: tuple[FilePath, FilePath] | Corpus | None = None,
    system: str = "auto",
    aligner: str | None = None,
    links: FilePath | Links | None = None,
    extractor: str | None = None,
    features: Sequence[str] = (),
    without: Sequence[str] = (),
    lm: FilePath | None = None,
    options: Options | None = None,
    plugins: Iterable[PluginSource] = (),
    encoding: str | None = None,
    jobs: int | None = None,
    seed: int = 0,
) -> Translator:
    """Learn a model from two files or a `Corpus`, write it to the folder `output`, and return it.

    `dev` tunes the weights. `links` takes the place of the aligner, and `lm` that of a language
    model of the training targets. `features` adds feature plugins to the system's own, and
    `without` removes some. `options` are by name, as in `{"path": {"max_arcs": 2}}`.
    Nothing at `output` changes unless training succeeds.
    """
    if output is None:
        raise TreewayError("name the model's folder, as in train(..., output='model')")
    if links is not None and aligner is not None:
        raise TreewayError("give --links or --aligner, not both")
    chosen = system_named(system)
    options = dict(options or {})
    aligner = (aligner or chosen.aligner) if links is None else None
    if aligner and aligner in ALIGNER_OPTIONS:
        options[aligner] = {**ALIGNER_OPTIONS[aligner], **options.get(aligner, {})}
    plan = Plan(
        chosen,
        aligner=aligner,
        extractor=extractor or chosen.extractor,
        features=chosen_features(chosen, features, without),
        options=options,
        registry=Registry(plugins),
        seed=seed,
    )
    if lm is not None and not plan.features:
        notice(f"the system {chosen.name!r} uses no language model, so {lm} is left unread")
    if lm is not None and "lm" in plan.options:
        raise TreewayError("the options lm.* are for estimating a model; leave them or --lm out")

    with replacing_model(Path(output)) as draft:
        folder = ModelFolder(draft)
        with task("Reading the corpus"):
            corpus = _with_trees(source, target, encoding)
            dev_corpus = None if dev is None else _development_set(dev, encoding)
            given = None if links is None else given_links(links, corpus, encoding)
        own_lm = pipeline.copy_language_model(lm, folder) if lm and plan.features else None
        data = pipeline.Data(corpus, dev_corpus, given, own_lm)
        return pipeline.run(plan, data, folder, job_count(jobs))


def _with_trees(source: FilePath | Corpus, target: FilePath | None, encoding: str | None) -> Corpus:
    if isinstance(source, Corpus):
        if target is not None:
            raise TreewayError("a Corpus holds both sides; name the folder as output=...")
        corpus, name = source, "the corpus"
    else:
        corpus, name = read_corpus(source, target, encoding, surface_target=True), name_of(source)
    if corpus.source.trees is None:
        raise TreewayError(
            f"{name} has no source trees, which path rules need; parse the source side and give "
            "it as CoNLL-U"
        )
    return corpus


def _development_set(dev: tuple[FilePath, FilePath] | Corpus, encoding: str | None) -> Corpus:
    if not isinstance(dev, Corpus) and (isinstance(dev, str | Path) or len(dev) != 2):
        raise TreewayError("dev takes a source file and a target file")
    corpus = (
        _with_trees(dev, None, None) if isinstance(dev, Corpus) else _with_trees(*dev, encoding)
    )
    usable = len(corpus.learnable())
    if not usable:
        raise TreewayError("the development set has no pair to tune on")
    if usable < len(corpus):
        notice(f"tuning leaves out {len(corpus) - usable:,} pairs that are empty or overlong")
    return corpus

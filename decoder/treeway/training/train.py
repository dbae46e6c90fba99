"""Training, from a parallel corpus to a stored model."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated

from treeway.alignment.scores import all_but_worst
from treeway.alignment.slips import notice_slips
from treeway.alignment.word_runs import check_able
from treeway.arguments import as_list, checked, wrong_argument
from treeway.corpus.links import Links
from treeway.corpus.parallel import Corpus
from treeway.errors import ArgumentError, TreewayError
from treeway.files.streams import FilePath
from treeway.formats.links import GivenLinks
from treeway.formats.sentences import GivenText
from treeway.grammar.kinds import RuleKind
from treeway.grammar.symbols import Symbols
from treeway.grammar.table import ArrayTable
from treeway.host.features import FeaturePlugin, as_feature, notice_unused
from treeway.host.options import Options
from treeway.host.parsers import Parser
from treeway.host.registry import PluginSource, Registry
from treeway.model.folder import ModelFolder
from treeway.model.manifest import write_manifest
from treeway.model.replacing import replacing_model
from treeway.model.systems import starting_weights, system_named
from treeway.parallel.recipes import remade_by
from treeway.parallel.workers import job_count
from treeway.platforms import MOVES_OPEN_FILES
from treeway.progress import notice, report
from treeway.raw.linking import pinned
from treeway.raw.symptoms import has_long_runs
from treeway.reordering.filtering import well_aligned
from treeway.search.cover.decoder import CoverDecoder, CoverSettings
from treeway.search.forest_decoder import ForestDecoder
from treeway.search.settings import Pass, SearchSettings
from treeway.training.cache import Cache, cache_for
from treeway.training.given import Given
from treeway.training.pairs import AlignedPairs, usable_pairs
from treeway.training.plan import Plan
from treeway.training.raw import tokenised
from treeway.training.reading import ReadyParts, Texts, read_ready_parts, read_texts
from treeway.training.stages import Stages
from treeway.training.subwords import in_pieces, with_second_links
from treeway.translation.loading import load, load_features, with_weights
from treeway.translation.preprocessing import Preprocessor
from treeway.translation.tokenisers import check_language, chosen_tokenisers, load_raw
from treeway.translation.translator import Translator


@checked
def train(
    source: GivenText | Corpus | Sequence[FilePath],
    target: GivenText | None = None,
    output: FilePath | None = None,
    *,
    dev: tuple[GivenText, GivenText] | Corpus | FilePath | None = None,
    system: str = "auto",
    raw: Annotated[tuple[str, str], "two language codes"] | None = None,
    tokeniser: str | Sequence[str] | None = None,
    parser: str | None = None,
    aligner: str | None = None,
    links: GivenLinks | None = None,
    drop_misaligned: bool = False,
    drop_worst: float = 0.0,
    extractor: str | Sequence[str] | None = None,
    constraint: str | None = None,
    tree_aligner: str | None = None,
    node_links: FilePath | Links | None = None,
    phrase_table: FilePath | None = None,
    features: str | Sequence[str] = (),
    without: str | Sequence[str] = (),
    lm: FilePath | None = None,
    monolingual: GivenText | None = None,
    second_lm: FilePath | None = None,
    options: Options | None = None,
    plugins: FilePath | Iterable[PluginSource] = (),
    encoding: str | None = None,
    jobs: int | None = None,
    seed: int = 0,
    cache: FilePath | Cache | None = None,
) -> Translator:
    """Learn a model from two files, two lists or a `Corpus`, store it in `output`, and return it.

    `source` may also be a TMX, XLIFF or PO file, or a list of them; without `dev`, some of their
    pairs are then held out to tune on.
    `raw` names the two languages of ordinary text, which a `tokeniser` cuts if it serves them.
    `parser` gives plain text its trees.
    `dev` tunes the weights. `links` takes the place of the aligner, `node_links` that of the
    tree aligner, `phrase_table` that of the extracted phrases, and `lm` that of a language
    model of the training targets. `monolingual` is further target text for a second language
    model, and `second_lm` such a model ready-made.
    `features` adds feature plugins to the system's own, and
    `without` removes some. `options` are by name, as in `{"path": {"max_arcs": 2}}`.
    `drop_misaligned` leaves out the pairs whose alignment trees are above order 6, and
    `drop_worst` that share of the pairs which the aligner scores lowest.
    Nothing at `output` changes unless training succeeds. The same call resumes a run that was
    stopped; `cache` names a folder that keeps the finished stages for other runs too.
    """
    if output is None:
        raise ArgumentError("name the model's folder, as in train(..., output='model')")
    output, plugins = Path(output), as_list(plugins)
    given = Given(
        source=source,
        target=target,
        dev=dev,
        monolingual=monolingual,
        raw=raw,
        encoding=encoding,
        links=links,
        node_links=node_links,
        phrase_table=phrase_table,
        lm=lm,
        second_lm=second_lm,
    )
    _check_languages(given.languages, tokeniser)
    registry = Registry(plugins)
    plan = Plan.of(
        system_named(system),
        given,
        registry,
        options or {},
        seed,
        aligner=aligner,
        extractors=as_list(extractor),
        constraint=constraint,
        tree_aligner=tree_aligner,
        parser=parser,
        tokenisers=chosen_tokenisers(as_list(tokeniser), given.languages or (), registry),
        added=as_list(features),
        without=as_list(without),
    )
    _check_drop_worst(drop_worst, plan)

    with cache_for(output, cache) as kept, replacing_model(output) as draft:
        folder = ModelFolder(draft)

        # Read and prepare. Every mistake must be found before the first stage.
        texts, plan = read_texts(given, plan)
        if raw is not None:
            texts = tokenised(texts, given, plan, folder)
        _notice_flaws(texts.corpus, given)
        ready = read_ready_parts(given, texts.corpus, plan, folder)
        plan = plan.for_words(texts.corpus, has_word_tables=given.has_word_tables)
        created = plan.create_features()
        notice_unused(map(as_feature, created), plan.kinds, plan.settings(SearchSettings).rerank)
        stages = Stages(plan, folder, kept, job_count(jobs))
        texts, trained_parser = _parse(texts, stages)

        # Align words, then pieces of words, and nodes.
        pairs = _align(texts, ready, stages, drop_worst, drop_misaligned)
        if plan.has_pieces:
            pairs, texts = in_pieces(pairs, texts, plan)
        if plan.tree_aligner:
            pairs = pairs._replace(node_links=stages.node_links(pairs.corpus, pairs.links))
        plan = plan.for_links(pairs.links)
        stages = replace(stages, plan=plan)

        # Extract and score, learn, tune, and store.
        _learn(pairs, texts, ready.phrases, created, stages)
        decoder = _tune(created, texts.dev, stages) if plan.features else _cover(pairs, stages)
        write_manifest(manifest := plan.manifest(), folder.path)
        raw_parts = None if raw is None else load_raw(folder, manifest, plugins, {})
        if not MOVES_OPEN_FILES:
            del created, decoder, trained_parser, raw_parts  # They have the draft's files open.

    if not MOVES_OPEN_FILES:
        return load(output, plugins=plugins)
    # A cluster's workers cannot open the draft that these parts were read from: it has moved.
    translator = Translator(decoder, _preprocessor=Preprocessor.of(raw_parts, trained_parser))
    return remade_by(translator, partial(load, output.absolute(), plugins=plugins))


def _parse(texts: Texts, stages: Stages) -> tuple[Texts, Parser | None]:
    if not stages.plan.parser:
        return texts, None
    parser = stages.parser(stages.plan.parser, texts.corpus.source)
    corpus = stages.parsed(parser, texts.corpus, "corpus")
    dev = None if texts.dev is None else stages.parsed(parser, texts.dev, "development set")
    return replace(texts, corpus=corpus, dev=dev), parser


def _align(
    texts: Texts, ready: ReadyParts, stages: Stages, drop_worst: float, drop_misaligned: bool
) -> AlignedPairs:
    """Only the pairs that can be learnt from are kept."""
    corpus, links = texts.corpus, ready.links
    if links is None:
        links = stages.word_links(corpus)
        if texts.placeholder_links is not None:
            links = pinned(links, texts.placeholder_links, corpus)
    # An aligner has already told of the pairs that it left out.
    pairs = usable_pairs(corpus, links, ready.node_links, announce=ready.links is not None)
    if drop_worst:
        pairs = pairs.take(all_but_worst(stages.pair_scores(pairs.corpus), drop_worst))
    if drop_misaligned:
        pairs = pairs.take(well_aligned(pairs.links))
    return pairs


def _learn(
    pairs: AlignedPairs,
    texts: Texts,
    phrases: ArrayTable | None,
    features: Sequence[FeaturePlugin],
    stages: Stages,
) -> None:
    """Extract the rules and estimate the language models, while the features learn beside that."""
    plan, corpus = stages.plan, pairs.corpus
    symbols = phrases.symbols if phrases else Symbols.of(corpus)
    if not plan.uses_trees:  # Then the features must not count on them either.
        corpus = Corpus(replace(corpus.source, trees=None, phrases=None), corpus.target)
        symbols = Symbols(symbols.source, symbols.target)
    stages.folder.write_symbols(symbols)
    for_rules = with_second_links(pairs, stages)
    with stages.features(features, corpus, pairs.links):
        for extractor, kind in zip(plan.create_extractors(), plan.kinds, strict=True):
            if phrases and kind is RuleKind.PHRASE:
                stages.folder.write_table(kind, [phrases])
            else:
                stages.rule_table(extractor, for_rules)
        stages.language_models(texts.corpus.target, texts.monolingual)


def _tune(created: Sequence[FeaturePlugin], dev: Corpus | None, stages: Stages) -> ForestDecoder:
    folder, settings = stages.folder, stages.plan.settings(SearchSettings)
    tables, features = folder.read_tables(), load_features(created, folder)
    decoder = ForestDecoder(tables, features, starting_weights(features), settings)
    if dev is None:
        report("Using the default weights; --dev would tune them")
        folder.write_weights({Pass.FINAL: features.weights(decoder.weights)})
    else:
        stages.tuned_weights(decoder, dev)
    return with_weights(decoder, folder)


def _cover(pairs: AlignedPairs, stages: Stages) -> CoverDecoder:
    """Lin's cover has no weights to tune, but an order to learn."""
    table = stages.folder.read_tables()[RuleKind.PATH]
    order = stages.cover_order(pairs.corpus, pairs.links)
    return CoverDecoder(table, stages.plan.settings(CoverSettings), order)


def _notice_flaws(corpus: Corpus, given: Given) -> None:
    if given.raw is None and (has_long_runs(corpus.source) or has_long_runs(corpus.target)):
        notice(
            "the corpus has a script without spaces, so that whole clauses count as words; "
            "--raw SOURCE_LANG TARGET_LANG would cut them"
        )
    if not given.memories:  # Their two sides cannot be out of step.
        notice_slips(corpus)


def _check_drop_worst(share: float, plan: Plan) -> None:
    if not 0 <= share < 1:
        raise TreewayError(
            f"--drop-worst takes a share from 0 to below 1, such as 0.05; not {share}"
        )
    if share:
        if plan.aligner is None:
            raise TreewayError("--drop-worst needs an aligner's scores; leave out --links")
        check_able(plan.registry, plan.aligner, "scores", "--drop-worst")


def _check_languages(raw: Sequence[str] | None, tokeniser: object) -> None:
    if raw is None and tokeniser:
        raise TreewayError("a tokeniser is for ordinary text; name its languages with --raw")
    if raw is not None and len(raw) != 2:
        raise wrong_argument("raw", "two language codes, as in raw=('en', 'fr')", raw)
    for language in dict.fromkeys(raw or ()):
        check_language(language)

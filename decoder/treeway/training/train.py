"""Training, from a parallel corpus to a stored model."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated, cast

from treeway.alignment.node_runs import given_node_links
from treeway.alignment.scores import all_but_worst
from treeway.alignment.slips import notice_slips
from treeway.alignment.word_runs import check_able
from treeway.arguments import as_list, checked, wrong_argument
from treeway.corpus.links import Links
from treeway.corpus.parallel import Corpus
from treeway.errors import ArgumentError, TreewayError
from treeway.files.streams import FilePath, name_of
from treeway.formats.links import GivenLinks, given_links
from treeway.formats.localisation.entries import primary_language
from treeway.formats.rule_text import read_rules
from treeway.formats.sentences import GivenText, read_corpus, text_name
from treeway.grammar.kinds import RuleKind
from treeway.grammar.symbols import Symbols
from treeway.grammar.table import ArrayTable
from treeway.host.features import as_feature, notice_unused
from treeway.host.options import Options
from treeway.host.registry import PluginSource, Registry
from treeway.model.folder import ModelFolder, replacing_model
from treeway.model.manifest import write_manifest
from treeway.model.systems import starting_weights, system_named
from treeway.parallel.recipes import remade_by
from treeway.parallel.workers import job_count
from treeway.progress import notice, report, task
from treeway.raw.linking import pinned
from treeway.raw.symptoms import has_long_runs
from treeway.reordering.filtering import well_aligned
from treeway.search.cover.decoder import CoverDecoder, CoverSettings
from treeway.search.forest_decoder import ForestDecoder, Pass, SearchSettings
from treeway.training.cache import Cache, cache_for
from treeway.training.development import development_set
from treeway.training.extracting import AlignedPairs, usable_pairs
from treeway.training.language_models import copy_language_models, read_monolingual
from treeway.training.memories import hold_out, memories_among, read_memories
from treeway.training.plan import Plan
from treeway.training.raw import tokenised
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
    memories = memories_among(source, target, encoding=encoding)
    languages = [primary_language(tag) for tag in raw] if raw and memories else raw
    _check_languages(languages, tokeniser)
    plugins = as_list(plugins)
    plan = Plan.of(
        system_named(system),
        registry := Registry(plugins),
        options or {},
        seed,
        aligner=aligner,
        extractors=as_list(extractor),
        constraint=constraint,
        tree_aligner=tree_aligner,
        parser=parser,
        tokenisers=chosen_tokenisers(as_list(tokeniser), languages or (), registry),
        added=as_list(features),
        without=as_list(without),
        has_links=links is not None,
        has_node_links=node_links is not None,
    )
    _check_drop_worst(drop_worst, plan)
    plan = plan.for_given(phrase_table, lm, monolingual is not None, second_lm)

    with cache_for(Path(output), cache) as kept, replacing_model(Path(output)) as draft:
        folder = ModelFolder(draft)

        # Read and check all that was given, before any long work.
        with task("Reading the corpus"):
            if memories:
                corpus = whole = read_memories(memories, raw, encoding)
                if dev is None and plan.features and links is None and node_links is None:
                    corpus, dev = hold_out(corpus, seed)
            else:
                source = cast(GivenText, source)
                corpus = whole = read_corpus(source, target, encoding, surface_target=True)
            plan = plan.for_source(corpus.source)
            plan.check_trees(corpus.source, text_name(source, "the corpus"))
            dev = None if dev is None else development_set(dev, plan.check_trees, raw, encoding)
        further = None if monolingual is None else read_monolingual(monolingual, encoding)
        known = None
        if languages is not None:
            linked = links is not None or node_links is not None
            corpus, dev, further, known = tokenised(
                corpus, dev, further, languages, plan, folder, whole, linked=linked
            )
        elif has_long_runs(corpus.source) or has_long_runs(corpus.target):
            notice(
                "the corpus has a script without spaces, so that whole clauses count as words; "
                "--raw SOURCE_LANG TARGET_LANG would cut them"
            )
        del whole
        if not memories:
            notice_slips(corpus)
        with task("Reading the links"):
            given = None if links is None else given_links(links, corpus, encoding)
            nodes = None if node_links is None else given_node_links(node_links, corpus, encoding)
        copy_language_models(lm if plan.features else None, second_lm, folder)
        phrases = _read_phrases(phrase_table, corpus, encoding) if phrase_table else None
        plan = plan.for_words(corpus, has_word_tables=bool(lm or second_lm or phrase_table))
        created = plan.create_features()
        notice_unused(map(as_feature, created), plan.kinds, plan.settings(SearchSettings).rerank)
        stages = Stages(plan, folder, kept, job_count(jobs))

        # Parse.
        trained_parser = stages.parser(parser, corpus.source) if parser else None
        if trained_parser:
            corpus = stages.parsed(trained_parser, corpus, "corpus")
            dev = None if dev is None else stages.parsed(trained_parser, dev, "development set")

        # Align, and keep the pairs that can be learnt from.
        aligned = stages.word_links(corpus) if given is None else given
        if known is not None and given is None:
            aligned = pinned(aligned, known, corpus)
        usable = usable_pairs(corpus, aligned, nodes, announce=given is not None)
        if drop_worst:
            usable = usable.take(all_but_worst(stages.pair_scores(usable.corpus), drop_worst))
        if drop_misaligned:
            usable = usable.take(well_aligned(usable.links))
        (pairs, aligned, nodes), targets, further = in_pieces(
            usable, corpus.target, further, stages
        )
        if plan.tree_aligner:
            nodes = stages.node_links(pairs, aligned)
        plan = plan.for_links(aligned)
        stages = replace(stages, plan=plan)

        # Extract rules and estimate the language model, while the features learn.
        symbols, seen = phrases.symbols if phrases else Symbols.of(pairs), pairs
        if not plan.uses_trees:
            seen = Corpus(replace(pairs.source, trees=None, phrases=None), pairs.target)
            symbols = Symbols(symbols.source, symbols.target)
        folder.write_symbols(symbols)
        linked_pairs = with_second_links(AlignedPairs(pairs, aligned, nodes), stages)
        with stages.features(created, seen, aligned):
            for each, kind in zip(plan.create_extractors(), plan.kinds, strict=True):
                if phrases and kind is RuleKind.PHRASE:
                    folder.write_table(kind, [phrases])
                else:
                    stages.rule_table(each, *linked_pairs)
            stages.language_models(targets, further)

        # Tune, unless the system is Lin's cover, which has no weights but an order to learn.
        tables = folder.read_tables()
        decoder: CoverDecoder | ForestDecoder
        if not plan.features:
            order = stages.cover_order(pairs, aligned)
            decoder = CoverDecoder(tables[RuleKind.PATH], plan.settings(CoverSettings), order)
        else:
            loaded = load_features(created, folder)
            weights = starting_weights(loaded)
            decoder = ForestDecoder(tables, loaded, weights, plan.settings(SearchSettings))
            if dev is None:
                report("Using the default weights; --dev would tune them")
                folder.write_weights({Pass.FINAL: loaded.weights(weights)})
            else:
                stages.tuned_weights(decoder, dev)
            decoder = with_weights(decoder, folder)

        write_manifest(plan.manifest(), folder.path)
        parts = load_raw(folder, plan.manifest(), plugins, {}) if languages else None
        preprocessor = Preprocessor.of(parts, trained_parser)

    # A cluster's workers cannot open the draft that these parts were read from: it has moved.
    translator = Translator(decoder, _preprocessor=preprocessor)
    return remade_by(translator, partial(load, Path(output).absolute(), plugins=plugins))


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


def _read_phrases(path: FilePath, corpus: Corpus, encoding: str | None) -> ArrayTable:
    """The user's own table, whose words follow those of the corpus."""
    with task("Reading the phrase table"):
        tables = read_rules(path, encoding, Symbols.of(corpus))
    if list(tables) != [RuleKind.PHRASE]:
        raise TreewayError(f"{name_of(path)} must hold phrases, and no other rules")
    return tables[RuleKind.PHRASE]

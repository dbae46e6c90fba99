"""`treeway.load`: from a model folder, or a rule table in text, to a translator."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Literal

from treeway.arguments import as_list, checked, wrong_argument
from treeway.errors import TreewayError, blaming
from treeway.files.streams import FilePath
from treeway.formats.glossary import read_glossary
from treeway.formats.rule_text import read_rules
from treeway.grammar.kinds import RuleKind
from treeway.host.features import (
    FeaturePlugin,
    Loading,
    Resources,
    as_feature,
    create_feature,
    notice_unused,
)
from treeway.host.options import Options, check_names, configure
from treeway.host.parsers import Parser, fit_parser, load_parser
from treeway.host.registry import Kind, PluginSource, Registry
from treeway.lm.model import LanguageModel
from treeway.model.folder import ModelFolder
from treeway.model.manifest import Manifest, read_manifest, verify
from treeway.model.systems import BY_THE_DATA, RULE_FEATURES, system_named, table_weights
from treeway.parallel.recipes import followed_by, remade_by
from treeway.progress import task
from treeway.search.cover.decoder import CoverDecoder, CoverSettings
from treeway.search.feature_set import FeatureSet
from treeway.search.forest_decoder import ForestDecoder
from treeway.search.settings import Pass, SearchSettings
from treeway.translation.glossary import Glossary
from treeway.translation.preprocessing import Preprocessor
from treeway.translation.tokenisers import load_raw
from treeway.translation.translator import Translator


@checked
def load(
    path: FilePath,
    *,
    search: Literal["best", "fast"] = "best",
    glossary: FilePath | Mapping[str, str] | None = None,
    parser: str | None = None,
    options: Options | None = None,
    plugins: FilePath | Iterable[PluginSource] = (),
    encoding: str | None = None,
) -> Translator:
    """Open a model folder. A file is read as a rule table, which needs no other model.

    A `glossary` gives terms and the translations that they must have. A `parser` gives plain
    text its trees, in place of any that the model was trained with.
    `options` take the place of those that the model was trained with, as in
    `{"search": {"beam": 100}}`. `plugins` supplies those that are not installed.
    `encoding` is that of the glossary's file, and of a rule table.
    """
    path, options, plugins = Path(path), options or {}, as_list(plugins)
    if search not in ("best", "fast"):
        raise wrong_argument("search", "'best' or 'fast'", search)
    terms = Glossary({} if glossary is None else read_glossary(glossary, encoding))
    fast = search == "fast"
    if path.exists() and not path.is_dir():
        own = {name: values for name, values in options.items() if name != parser}
        decoder = _table_decoder(path, fast, own, encoding)
        given = new_parser(parser, options, plugins) if parser else None
        return Translator(decoder, terms, Preprocessor.of(None, given))

    with task("Loading the model"):
        manifest, folder = read_manifest(path), ModelFolder(path)
        system = system_named(manifest.system)
        names = ["search", *manifest.plugins.get("features", ())] if system.searches else ["cover"]
        parser = parser or next(iter(manifest.plugins.get("parser", ())), None)
        check_names(options, filter(None, [*names, parser, "raw" if folder.is_raw else None]))
        verify(manifest, path, unread=folder.checked_when_read())
        preprocessor = _preprocessor(folder, manifest, parser, options, plugins)
        terms = preprocessor.tokenised_terms(terms)
        if system.searches:
            decoder = _forest_decoder(folder, manifest, fast, options, plugins)
        else:
            decoder = _cover_decoder(folder, manifest, options)
        return Translator(decoder, terms, preprocessor)


def _cover_decoder(folder: ModelFolder, manifest: Manifest, options: Options) -> CoverDecoder:
    if RuleKind.PATH not in (tables := folder.read_tables()):
        raise TreewayError(f"{folder.path} has no path rules; copy or train the model again")
    settings = configure(CoverSettings, "cover", manifest.options_with(options))
    return CoverDecoder(tables[RuleKind.PATH], settings, folder.read_order())


def _forest_decoder(
    folder: ModelFolder,
    manifest: Manifest,
    fast: bool,
    given: Options,
    plugins: Iterable[PluginSource],
) -> ForestDecoder:
    tables, options = folder.read_tables(), manifest.options_with(given)
    options.setdefault("search", {}).setdefault("rerank_words", 1)  # Version 1 has no such option.
    settings = configure(SearchSettings, "search", options)
    registry, needed = Registry(plugins, Kind.FEATURE), manifest.plugins.get("features", {})
    for name, origin in needed.items():
        registry.require(Kind.FEATURE, name, origin, f"{folder.path} needs the feature")
    features = load_features([create_feature(registry, name, options) for name in needed], folder)
    decoder = ForestDecoder(tables, features, features.vector(features.default_weights()), settings)
    if fast:
        decoder = decoder.fast(keep=given.get("search", {}))
    built_in = (*system_named(manifest.system).features(tables), *BY_THE_DATA)
    added = [feature for feature in features.features if feature.name not in built_in]
    notice_unused(added, decoder.tables, decoder.settings.rerank)
    return with_weights(decoder, folder, fast)


def _table_decoder(
    path: Path, fast: bool, options: Options, encoding: str | None
) -> CoverDecoder | ForestDecoder:
    """Path rules of whole words translate as `lin2004` does; others by their scores alone."""
    tables = read_rules(path, encoding)
    if list(tables) == [RuleKind.PATH] and not tables[RuleKind.PATH].symbols.has_pieces:
        check_names(options, ["cover"])
        return CoverDecoder(tables[RuleKind.PATH], configure(CoverSettings, "cover", options))
    check_names(options, ["search"])
    settings = configure(SearchSettings, "search", options)
    names = dict.fromkeys(name for kind in tables for name in RULE_FEATURES[kind])
    registry = Registry(only=Kind.FEATURE)
    features = FeatureSet([as_feature(create_feature(registry, name, {})) for name in names])
    decoder = ForestDecoder(tables, features, table_weights(features), settings)
    return decoder.fast(keep=options.get("search", {})) if fast else decoder


def with_weights(decoder: ForestDecoder, folder: ModelFolder, fast: bool = False) -> ForestDecoder:
    """With all that tuning stored."""
    search = decoder.features.vector(folder.read_weights(Pass.FAST if fast else Pass.SEARCH))
    decoder = replace(decoder, consensus=None if fast else folder.read_consensus())
    if not decoder.reranks:
        return replace(decoder, weights=search)
    final = decoder.features.vector(folder.read_weights(Pass.FINAL))
    return replace(decoder, weights=final, search_weights=search)


def load_features(features: Sequence[FeaturePlugin], folder: ModelFolder) -> FeatureSet:
    """Each gets its stored state and the language models, again in any worker that remakes it."""
    absolute, files = ModelFolder(folder.path.absolute()), [folder.language_model]
    if folder.second_language_model.exists():
        files.append(folder.second_language_model)
    models = [remade_by(LanguageModel(f), partial(LanguageModel, f.absolute())) for f in files]
    for feature in features:
        if isinstance(feature, Loading):
            _load_feature(folder, models, feature)
            followed_by(feature, partial(_load_feature, absolute, models))
    return FeatureSet(list(map(as_feature, features)))


def _load_feature(folder: ModelFolder, models: Sequence[LanguageModel], feature: Loading) -> None:
    resources = Resources(folder.read_feature_state(feature.name), *models)
    try:
        with blaming(f"the feature {feature.name!r}"):
            feature.load(resources)
    except TreewayError as error:
        raise type(error)(f"{error}, on loading {folder.path / 'features'}") from error


def new_parser(name: str, options: Options, plugins: Iterable[PluginSource]) -> Parser:
    """A parser that stands on its options alone, with no trees to learn from."""
    parser: Parser = Registry(plugins).create(Kind.PARSER, name, options)
    load_parser(parser, fit_parser(parser, ()))
    return parser


def _preprocessor(
    folder: ModelFolder,
    manifest: Manifest,
    parser: str | None,
    options: Options,
    plugins: Iterable[PluginSource],
) -> Preprocessor:
    """The stored state serves unless the user names another parser, or sets an option of it."""
    raw = load_raw(folder, manifest, plugins, options) if folder.is_raw else None
    if parser is None:
        return Preprocessor(raw)
    if parser in manifest.plugins.get("parser", ()) and parser not in options:
        return Preprocessor(raw, partial(_stored_parser, parser, folder, manifest, plugins))
    return Preprocessor.of(raw, new_parser(parser, manifest.options_with(options), plugins))


def _stored_parser(
    name: str, folder: ModelFolder, manifest: Manifest, plugins: Iterable[PluginSource]
) -> Parser:
    registry, origin = Registry(plugins), manifest.plugins["parser"][name]
    registry.require(Kind.PARSER, name, origin, f"for plain text, {folder.path} needs the parser")
    parser: Parser = registry.create(Kind.PARSER, name, manifest.options)
    load_parser(parser, folder.read_parser_state())
    return parser

"""`treeway.load`: from a model folder, or a rule table in text, to a translator."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, Literal

from treeway.blame import blaming
from treeway.errors import TreewayError
from treeway.formats.rule_text import read_rules
from treeway.host.features import Resources, create_feature
from treeway.host.options import Options, check_names, configure
from treeway.host.registry import Kind, PluginSource, Registry
from treeway.lm.model import LanguageModel
from treeway.model.folder import ModelFolder
from treeway.model.manifest import Manifest, read_manifest, verify
from treeway.model.systems import system_named
from treeway.model.translator import Translator
from treeway.progress import task
from treeway.search.cover_decoder import CoverDecoder, CoverSettings
from treeway.search.feature_set import FeatureSet
from treeway.search.forest_decoder import FAST_SEARCH, ForestDecoder, SearchSettings
from treeway.streams import FilePath


def load(
    path: FilePath,
    *,
    search: Literal["best", "fast"] = "best",
    options: Options | None = None,
    plugins: Iterable[PluginSource] = (),
) -> Translator:
    """Open a model folder. A file is read as a rule table, which translates as `lin2004` does.

    `options` take the place of those that the model was trained with, as in
    `{"search": {"beam": 100}}`. `plugins` supplies features that are not installed.
    """
    path, options = Path(path), options or {}
    if search not in ("best", "fast"):
        raise TreewayError(f"the search is 'best' or 'fast', not {search!r}")
    if path.exists() and not path.is_dir():
        check_names(options, ["cover"])
        return Translator(
            CoverDecoder(read_rules(path), configure(CoverSettings, "cover", options))
        )

    with task("Loading the model"):
        manifest, folder = read_manifest(path), ModelFolder(path)
        searches = bool(system_named(manifest.system).features)
        names = ["search", *manifest.plugins.get("features", ())] if searches else ["cover"]
        check_names(options, names)
        stored = manifest.options | ({"search": FAST_SEARCH} if search == "fast" else {})
        options = {name: {**stored.get(name, {}), **options.get(name, {})} for name in names}
        verify(manifest, path)
        if not searches:
            settings = configure(CoverSettings, "cover", options)
            return Translator(CoverDecoder(folder.read_table(), settings))
        limits = configure(SearchSettings, "search", options)
        created = _create_features(manifest, Registry(plugins), options, path)
        features = load_features(created, folder, LanguageModel(folder.language_model))
        weights = features.vector(folder.read_weights())
        return Translator(ForestDecoder(folder.read_table(), features, weights, limits))


def load_features(
    features: Sequence[Any], folder: ModelFolder, language_model: LanguageModel
) -> FeatureSet:
    for feature in features:
        if hasattr(feature, "load"):
            resources = Resources(folder.read_feature_state(feature.name), language_model)
            with blaming(f"the feature {feature.name!r}"):
                feature.load(resources)
    return FeatureSet(features)


def _create_features(
    manifest: Manifest, registry: Registry, options: Options, path: Path
) -> list[Any]:
    needed = manifest.plugins.get("features", {})
    for name, origin in needed.items():
        registry.require(Kind.FEATURE, name, origin, f"{path} needs the feature")
    return [create_feature(registry, name, options) for name in needed]

"""`treeway.tune`: new weights for a stored model, as training would have found them."""

from collections.abc import Iterable
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path

from treeway.arguments import as_list, checked
from treeway.corpus.parallel import Corpus
from treeway.corpus.text import Text
from treeway.errors import ArgumentError, TreewayError
from treeway.files.streams import FilePath
from treeway.formats.sentences import GivenText
from treeway.grammar.kinds import RuleKind
from treeway.host.options import Options, check_names, configure
from treeway.host.registry import PluginSource
from treeway.model.folder import ModelFolder
from treeway.model.manifest import Manifest, write_manifest
from treeway.model.systems import starting_weights
from treeway.model.weights import reweighting, weighted_manifest
from treeway.raw.conventions import Side
from treeway.search.forest_decoder import ForestDecoder
from treeway.training.reading import development_set
from treeway.training.stages import trees_of
from treeway.translation.loading import load
from treeway.translation.preprocessing import Preprocessor
from treeway.translation.tokenisers import load_target_side
from treeway.translation.translator import Translator
from treeway.tuning.loop import TuningSettings, tune_into


@checked
def tune(
    model: FilePath,
    dev: tuple[GivenText, GivenText] | Corpus | FilePath,
    output: FilePath | None = None,
    *,
    options: Options | None = None,
    plugins: FilePath | Iterable[PluginSource] = (),
    encoding: str | None = None,
    jobs: int | None = None,
    seed: int | None = None,
) -> Translator:
    """Tune a stored model again, store it in `output` or else in its place, and return it.

    `dev` is as for `train`. Tuning starts from the default weights. The `seed`, and the `options`
    of `tuning` and `search`, are the model's own unless given. Nothing changes unless it succeeds.
    """
    path, options, plugins = Path(model), options or {}, as_list(plugins)
    manifest = weighted_manifest(path)
    check_names(options, ["search", "tuning"])
    if seed is not None and seed < 0:
        raise ArgumentError(f"the seed must be 0 or more, not {seed}")
    settings = configure(TuningSettings, "tuning", manifest.options_with(options))
    loaded = load(path, options={"search": options.get("search", {})}, plugins=plugins)
    pairs = _in_the_models_words(dev, loaded, ModelFolder(path), manifest, plugins, encoding, jobs)
    seed = manifest.seed if seed is None else seed

    output = Path(path if output is None else output)
    with reweighting(path, manifest, output) as draft:
        tune_into(draft, _untuned(loaded), pairs, settings, jobs=jobs, seed=seed)
        used = {"search": asdict(_decoder_of(loaded).settings), "tuning": asdict(settings)}
        write_manifest(replace(manifest, options=manifest.options | used), draft.path)
        del loaded  # Windows cannot move the old model while its files are open.
    return load(output, plugins=plugins)


def _decoder_of(model: Translator) -> ForestDecoder:
    assert isinstance(model._decoder, ForestDecoder)
    return model._decoder


def _untuned(model: Translator) -> ForestDecoder:
    decoder = _decoder_of(model)
    defaults = starting_weights(decoder.features)
    return replace(decoder, weights=defaults, search_weights=None, consensus=None)


def _in_the_models_words(
    dev: tuple[GivenText, GivenText] | Corpus | FilePath,
    model: Translator,
    folder: ModelFolder,
    manifest: Manifest,
    plugins: Iterable[PluginSource],
    encoding: str | None,
    jobs: int | None,
) -> Corpus:
    """Read, tokenised and parsed as in training."""
    preprocessor = model._preprocessor
    check_trees = partial(_check_trees, _decoder_of(model), preprocessor)
    pairs = development_set(dev, check_trees, preprocessor.languages, encoding)
    source, target = pairs.source, pairs.target
    if raw := preprocessor.raw:
        source = Side(raw.cutter, raw.conventions.casing).read(source)
        target = load_target_side(folder, manifest, plugins, raw).read(target)
    if source.trees is None and preprocessor.parser:
        source = replace(source, trees=trees_of(preprocessor.parser, source, jobs))
    return Corpus(source, target)


def _check_trees(
    decoder: ForestDecoder, preprocessor: Preprocessor, source: Text, name: str
) -> None:
    """Without trees only the phrases would match, and the other rules' weights would not fit."""
    needed = list(decoder.tables) != [RuleKind.PHRASE]
    if needed and source.trees is None and preprocessor.open_parser is None:
        raise TreewayError(
            f"{name} has no source trees, which the model's rules need; give it as CoNLL-U, "
            "which `treeway parse` writes"
        )

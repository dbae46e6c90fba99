"""Readies the tokenisers of `--raw`: new ones for training, and a model's own for translating."""

import re
from collections.abc import Iterable, Sequence
from functools import partial

from treeway.corpus.arrays import Arrays
from treeway.errors import TreewayError
from treeway.host.options import Options, configure
from treeway.host.registry import Kind, PluginSource, Registry
from treeway.host.tokenisers import (
    DEFAULT_TOKENISER,
    fit_tokeniser,
    load_tokeniser,
    serves,
    tokenise,
)
from treeway.model.folder import ModelFolder
from treeway.model.manifest import Manifest
from treeway.raw import conventions_v1
from treeway.raw.asides import own_pattern
from treeway.raw.conventions import RawSettings, Side
from treeway.raw.segments import Cutter, Tokenise
from treeway.translation.preprocessing import Raw


def check_language(language: str) -> None:
    if not re.fullmatch("[a-z]{2,3}", language):
        raise TreewayError(f"--raw takes language codes such as en or fr, not {language!r}")


def chosen_tokenisers(
    names: Sequence[str], languages: Sequence[str], registry: Registry
) -> list[str]:
    """For each language, the first of the names that serves it, or else the default."""
    classes = {name: registry.entry(Kind.TOKENISER, name).cls for name in names}
    chosen = [
        next((name for name in names if serves(classes[name], language)), DEFAULT_TOKENISER)
        for language in languages
    ]
    for name in names:
        if name not in chosen:
            raise TreewayError(f"the tokeniser {name!r} would not serve {' or '.join(languages)}")
    return chosen


def tokeniser_state(
    name: str, language: str, lines: Iterable[str], registry: Registry, options: Options
) -> Arrays:
    return fit_tokeniser(registry.create(Kind.TOKENISER, name, options), lines, language)


def ready_tokeniser(
    name: str, language: str, state: Arrays, registry: Registry, options: Options
) -> Tokenise:
    tokeniser = registry.create(Kind.TOKENISER, name, options)
    load_tokeniser(tokeniser, state)
    return partial(tokenise, tokeniser, language)


def load_raw(
    folder: ModelFolder, manifest: Manifest, plugins: Iterable[PluginSource], options: Options
) -> Raw:
    """`options` take the place of the `raw.*` that the model was trained with."""
    conventions = folder.read_conventions()
    settings = configure(RawSettings, "raw", manifest.options_with(options))
    language, name = conventions.casing.language, conventions.tokeniser
    cut: Tokenise
    if isinstance(conventions, conventions_v1.ConventionsV1):
        cut = partial(conventions_v1.tokenise, language=language)
    else:
        cut = _stored(name, language, "source", folder, manifest, plugins)
    memory = folder.read_memory() if settings.remember else None
    return Raw(conventions, Cutter(cut, own_pattern(settings.pattern)), memory)


def load_target_side(
    folder: ModelFolder, manifest: Manifest, plugins: Iterable[PluginSource], raw: Raw
) -> Side:
    """What brings references into the model's words."""
    language = raw.conventions.target.spacing.language
    casing = folder.read_target_casing(language)
    if isinstance(raw.conventions, conventions_v1.ConventionsV1):
        cut: Tokenise = partial(conventions_v1.tokenise, language=language)
        return Side(Cutter(cut, raw.cutter.own), conventions_v1.TruecaserV1(casing.forms, language))
    *_, name = manifest.plugins["tokenisers"]
    cut = _stored(name, language, "target", folder, manifest, plugins)
    return Side(Cutter(cut, raw.cutter.own), casing)


def _stored(
    name: str,
    language: str,
    side: str,
    folder: ModelFolder,
    manifest: Manifest,
    plugins: Iterable[PluginSource],
) -> Tokenise:
    registry = Registry(plugins, only=Kind.TOKENISER)
    origin = manifest.plugins.get("tokenisers", {}).get(name, "an unknown package")
    registry.require(Kind.TOKENISER, name, origin, f"{folder.path} needs the tokeniser")
    state = folder.read_tokeniser_state(side)
    return ready_tokeniser(name, language, state, registry, manifest.options)

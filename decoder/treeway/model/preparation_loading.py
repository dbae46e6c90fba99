"""A model's way with raw and plain text, from its folder and the user's options."""

from collections.abc import Iterable
from functools import partial

from treeway.host.options import Options
from treeway.host.parsers import Parser, fit_parser, load_parser
from treeway.host.registry import Kind, PluginSource, Registry
from treeway.model.folder import ModelFolder
from treeway.model.manifest import Manifest
from treeway.model.preparation import Preparation


def new_parser(name: str, options: Options, plugins: Iterable[PluginSource]) -> Parser:
    """A parser that stands on its options alone, with no trees to learn from."""
    parser: Parser = Registry(plugins).create(Kind.PARSER, name, options)
    load_parser(parser, fit_parser(parser, ()))
    return parser


def load_preparation(
    folder: ModelFolder,
    manifest: Manifest,
    parser: str | None,
    options: Options,
    plugins: Iterable[PluginSource],
) -> Preparation:
    """The stored state serves unless the user names another parser, or sets an option of it."""
    conventions = folder.read_conventions()
    if parser is None:
        return Preparation(conventions)
    if parser in manifest.plugins.get("parser", ()) and parser not in options:
        return Preparation(conventions, partial(_stored, parser, folder, manifest, plugins))
    merged = {parser: {**manifest.options.get(parser, {}), **options.get(parser, {})}}
    return Preparation.of(conventions, new_parser(parser, merged, plugins))


def _stored(
    name: str, folder: ModelFolder, manifest: Manifest, plugins: Iterable[PluginSource]
) -> Parser:
    registry, origin = Registry(plugins), manifest.plugins["parser"][name]
    registry.require(Kind.PARSER, name, origin, f"for plain text, {folder.path} needs the parser")
    parser: Parser = registry.create(Kind.PARSER, name, manifest.options)
    load_parser(parser, folder.read_parser_state())
    return parser

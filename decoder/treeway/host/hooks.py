"""The hooks. Each one only registers classes; the module of its kind says what those must do."""

from collections.abc import Iterable

import pluggy

PROJECT = "treeway"

hookspec = pluggy.HookspecMarker(PROJECT)
hookimpl = pluggy.HookimplMarker(PROJECT)
"""The decorator of a function that registers plugins."""


@hookspec
def treeway_word_aligners() -> Iterable[type] | None:
    """Return classes that link the words of sentence pairs."""


@hookspec
def treeway_tree_aligners() -> Iterable[type] | None:
    """Return classes that link the nodes of tree pairs."""


@hookspec
def treeway_extractors() -> Iterable[type] | None:
    """Return classes that turn aligned pairs into rules."""


@hookspec
def treeway_features() -> Iterable[type] | None:
    """Return classes that score translations during the search."""


@hookspec
def treeway_parsers() -> Iterable[type] | None:
    """Return classes that give sentences their trees."""


@hookspec
def treeway_metrics() -> Iterable[type] | None:
    """Return classes that score translations against references, in comparisons."""


@hookspec
def treeway_tokenisers() -> Iterable[type] | None:
    """Return classes that cut ordinary text into tokens."""

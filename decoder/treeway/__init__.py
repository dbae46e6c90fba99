"""Treeway: syntax-based statistical machine translation.

The names in `__all__` are the public interface; every submodule is private. Each name is imported
on first use, so that a command pays only for what it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from treeway.corpus.arrays import Arrays
    from treeway.corpus.cohesion import cohesive_links
    from treeway.corpus.links import Links
    from treeway.corpus.parallel import Corpus, Pair
    from treeway.corpus.phrases import PhraseTree
    from treeway.corpus.projection import with_phrases
    from treeway.corpus.sentence import Sentence
    from treeway.corpus.symmetrisation import Symmetrisation, symmetrise
    from treeway.corpus.text import Text
    from treeway.errors import TreewayError
    from treeway.host.hooks import hookimpl
    from treeway.training.align_call import align

_HOMES = {
    "Arrays": "corpus.arrays",
    "Corpus": "corpus.parallel",
    "Links": "corpus.links",
    "Pair": "corpus.parallel",
    "PhraseTree": "corpus.phrases",
    "Sentence": "corpus.sentence",
    "Symmetrisation": "corpus.symmetrisation",
    "Text": "corpus.text",
    "TreewayError": "errors",
    "align": "training.align_call",
    "cohesive_links": "corpus.cohesion",
    "hookimpl": "host.hooks",
    "symmetrise": "corpus.symmetrisation",
    "with_phrases": "corpus.projection",
}
__all__ = [
    "Arrays",
    "Corpus",
    "Links",
    "Pair",
    "PhraseTree",
    "Sentence",
    "Symmetrisation",
    "Text",
    "TreewayError",
    "align",
    "cohesive_links",
    "hookimpl",
    "symmetrise",
    "with_phrases",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'treeway' has no attribute {name!r}")
    return getattr(import_module(f"treeway.{_HOMES[name]}"), name)

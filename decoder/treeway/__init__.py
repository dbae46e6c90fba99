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
    from treeway.formats.sentences import read_corpus, read_sentences
    from treeway.grammar.binary_trees import BinaryTrees
    from treeway.grammar.fragments import Fragments
    from treeway.grammar.lexicon import Lexicon
    from treeway.grammar.paths import Paths
    from treeway.grammar.rules import PathNode, PathRule
    from treeway.grammar.span_rules import PhraseRule, Site, Subtree, TreeRule
    from treeway.grammar.symbols import RuleBatch
    from treeway.host.features import Resources
    from treeway.host.hooks import hookimpl
    from treeway.host.tree_aligners import TreePair
    from treeway.kit.checking import check_plugin
    from treeway.model.loading import load
    from treeway.model.translator import Translator
    from treeway.reordering.classifier import PairClassifier
    from treeway.reordering.tree import AlignmentTree
    from treeway.reports.explanation.explain_call import Explanation, explain
    from treeway.reports.pictures.canvas import Picture
    from treeway.reports.pictures.draw_call import draw
    from treeway.running import using
    from treeway.search.feature import StatefulFeature
    from treeway.search.forest import Forest
    from treeway.search.graph_cover import minimum_path_cover
    from treeway.search.translation import Step, Translation
    from treeway.training.align_call import align
    from treeway.training.align_trees_call import align_trees
    from treeway.training.train_call import train

_HOMES = {
    "AlignmentTree": "reordering.tree",
    "Arrays": "corpus.arrays",
    "BinaryTrees": "grammar.binary_trees",
    "Corpus": "corpus.parallel",
    "Explanation": "reports.explanation.explain_call",
    "Forest": "search.forest",
    "Fragments": "grammar.fragments",
    "Lexicon": "grammar.lexicon",
    "Links": "corpus.links",
    "Pair": "corpus.parallel",
    "PairClassifier": "reordering.classifier",
    "PathNode": "grammar.rules",
    "PathRule": "grammar.rules",
    "Paths": "grammar.paths",
    "PhraseRule": "grammar.span_rules",
    "PhraseTree": "corpus.phrases",
    "Picture": "reports.pictures.canvas",
    "Resources": "host.features",
    "RuleBatch": "grammar.symbols",
    "Sentence": "corpus.sentence",
    "Site": "grammar.span_rules",
    "StatefulFeature": "search.feature",
    "Step": "search.translation",
    "Subtree": "grammar.span_rules",
    "Symmetrisation": "corpus.symmetrisation",
    "Text": "corpus.text",
    "Translation": "search.translation",
    "Translator": "model.translator",
    "TreePair": "host.tree_aligners",
    "TreeRule": "grammar.span_rules",
    "TreewayError": "errors",
    "align": "training.align_call",
    "align_trees": "training.align_trees_call",
    "check_plugin": "kit.checking",
    "cohesive_links": "corpus.cohesion",
    "draw": "reports.pictures.draw_call",
    "explain": "reports.explanation.explain_call",
    "hookimpl": "host.hooks",
    "load": "model.loading",
    "minimum_path_cover": "search.graph_cover",
    "read_corpus": "formats.sentences",
    "read_sentences": "formats.sentences",
    "symmetrise": "corpus.symmetrisation",
    "train": "training.train_call",
    "using": "running",
    "with_phrases": "corpus.projection",
}
__all__ = [
    "AlignmentTree",
    "Arrays",
    "BinaryTrees",
    "Corpus",
    "Explanation",
    "Forest",
    "Fragments",
    "Lexicon",
    "Links",
    "Pair",
    "PairClassifier",
    "PathNode",
    "PathRule",
    "Paths",
    "PhraseRule",
    "PhraseTree",
    "Picture",
    "Resources",
    "RuleBatch",
    "Sentence",
    "Site",
    "StatefulFeature",
    "Step",
    "Subtree",
    "Symmetrisation",
    "Text",
    "Translation",
    "Translator",
    "TreePair",
    "TreeRule",
    "TreewayError",
    "align",
    "align_trees",
    "check_plugin",
    "cohesive_links",
    "draw",
    "explain",
    "hookimpl",
    "load",
    "minimum_path_cover",
    "read_corpus",
    "read_sentences",
    "symmetrise",
    "train",
    "using",
    "with_phrases",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'treeway' has no attribute {name!r}")
    return getattr(import_module(f"treeway.{_HOMES[name]}"), name)

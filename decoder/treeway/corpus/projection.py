"""Projective dependency trees, and the phrase structure that is projected from them."""

from dataclasses import replace

import numpy as np

from treeway.arguments import checked
from treeway.corpus import kernels
from treeway.corpus.arrays import Ids, Offsets, Ragged, runs
from treeway.corpus.kernels import project
from treeway.corpus.phrases import PhraseTrees
from treeway.corpus.text import Text, Trees
from treeway.corpus.vocabulary import Vocabulary
from treeway.errors import TreewayError
from treeway.parallel.mapped import is_mapped, joined


@checked
def with_phrases(text: Text) -> Text:
    """The text with a phrase tree for each sentence: its own, or else a projected one.

    A word that has dependents projects one phrase, named after its tag (`NOUN` gives `NOUNP`),
    over itself and them. Crossing arcs are lifted first, so every phrase is a span, and the
    returned text has the lifted heads. The edge of the word in its own phrase is `HD`; every other
    edge is a relation.
    """
    if text.phrases is not None:
        return text
    text = lift(text)
    if text.trees is None:
        raise TreewayError("phrase structure needs trees, as TIGER-XML, Penn brackets or CoNLL-U")
    return replace(text, phrases=_project(text.trees, text.offsets))


def _project(trees: Trees, offsets: Offsets) -> PhraseTrees:
    vocabulary, functions = Vocabulary(trees.labels), Vocabulary(trees.labels)
    phrase_labels = np.array([vocabulary.add(tag + "P") for tag in trees.labels], np.int32)
    *columns, nodes = project(trees, offsets, phrase_labels, functions.add("HD"))
    labels, parents, edges = (Ragged(column, nodes) for column in columns)
    return PhraseTrees(vocabulary, labels, parents, functions, edges)


def lift(text: Text) -> Text:
    """Hang each word from its lowest ancestor that governs all the words between the two.

    Projective trees, and texts without trees, stay as they are.
    """
    if text.trees is None:
        return text
    heads = lifted_heads(text.trees.heads, text.offsets)
    return replace(text, trees=replace(text.trees, heads=heads))


def lifted_heads(heads: Ids, offsets: Offsets) -> Ids:
    if is_mapped(heads):
        parts = (Ragged(heads, offsets).take(np.arange(*run)) for run in runs(offsets))
        return joined(_lifted(part.values, part.offsets) for part in parts)
    return _lifted(heads, offsets)


def _lifted(heads: Ids, offsets: Offsets) -> Ids:
    lifted = heads.copy()
    kernels.lift(heads, offsets, lifted)
    return lifted

"""Projective dependency trees, and the phrase structure that is projected from them."""

from dataclasses import replace

import numpy as np

from treeway.corpus import subtrees_kernel
from treeway.corpus.arrays import Ids, Offsets, Ragged, offsets_of, row_numbers
from treeway.corpus.phrases import PhraseTrees
from treeway.corpus.text import Text, Trees
from treeway.corpus.vocabulary import Vocabulary
from treeway.errors import TreewayError, checked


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
    sentences = row_numbers(offsets)
    heads = np.where(trees.heads < 0, -1, trees.heads + offsets[sentences])
    projecting = np.unique(heads[heads >= 0])
    # Phrases get the numbers that they would have if they were read from brackets.
    projecting = projecting[
        np.lexsort((_depths(heads)[projecting], _starts(heads)[projecting]))[::-1]
    ]

    # The nodes are all words and then all phrases, until sorted by sentence.
    node_sentences = np.concatenate([sentences, sentences[projecting]])
    order = np.argsort(node_sentences, kind="stable")
    node_offsets = offsets_of(np.bincount(node_sentences, minlength=len(offsets) - 1))
    numbers = np.argsort(order) - node_offsets[node_sentences]

    phrase_of = np.full(len(heads) + 1, -1, np.int32)  # The last entry is for the root's head.
    phrase_of[projecting] = numbers[len(heads) :]
    word_parents = np.where(phrase_of[:-1] >= 0, phrase_of[:-1], phrase_of[heads])
    parents = np.concatenate([word_parents, phrase_of[heads[projecting]]])

    vocabulary = Vocabulary(trees.labels)
    phrase_labels = np.array([vocabulary.add(tag + "P") for tag in trees.labels], np.int32)
    labels = np.concatenate([trees.tags, phrase_labels[trees.tags[projecting]]])
    functions = Vocabulary(trees.labels)
    edges = np.concatenate([trees.relations, trees.relations[projecting]])
    edges[projecting] = functions.add("HD")
    rows = [Ragged(column[order], node_offsets) for column in (labels, parents, edges)]
    return PhraseTrees(vocabulary, rows[0], rows[1], functions, rows[2])


def _starts(heads: Offsets) -> Offsets:
    """The first word of each word's subtree, if no arcs cross."""
    starts, dependents = np.arange(len(heads)), np.flatnonzero(heads >= 0)
    np.minimum.at(starts, heads[dependents], dependents)
    while ((further := starts[starts]) != starts).any():
        starts = further
    return starts


def _depths(heads: Offsets) -> Offsets:
    """Each word's number of ancestors, by jumping twice as far up in each round."""
    depths, above = (heads >= 0).astype(np.int64), heads.copy()
    while (climbing := np.flatnonzero(above >= 0)).size:
        depths[climbing] += depths[above[climbing]]
        above[climbing] = above[above[climbing]]
    return depths


def lift(text: Text) -> Text:
    """Hang each word from its lowest ancestor that governs all the words between the two.

    Projective trees, and texts without trees, stay as they are.
    """
    if text.trees is None:
        return text
    heads = lifted_heads(text.trees.heads, text.offsets)
    return replace(text, trees=replace(text.trees, heads=heads))


def lifted_heads(heads: Ids, offsets: Offsets) -> Ids:
    lifted = heads.copy()
    subtrees_kernel.lift(heads, offsets, lifted)
    return lifted

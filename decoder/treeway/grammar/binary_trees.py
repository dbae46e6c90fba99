"""Phrase trees binarised around their heads, so that a rule can take a part of a wide node."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from treeway.corpus.arrays import Ids, Indices, Mask, Offsets, row_numbers
from treeway.corpus.projection import with_phrases
from treeway.corpus.text import Text
from treeway.corpus.vocabulary import Vocabulary
from treeway.grammar.kernels import binarise

PART = "@"
"""`@NP` labels a node that binarising made: the head of an NP with some of its neighbours."""


@dataclass(frozen=True, eq=False)
class BinaryTrees:
    """The binarised trees of a whole text, as arrays.

    Token `i` of a text is node `2i`, and the node that splits just before it is node `2i - 1`.

    A node covers the tokens from `starts` up to `ends`. A head takes the smaller of its two
    neighbours first. A chain of single children is one node with the top label, and a
    discontinuous phrase gives way to its children.
    """

    starts: Ids
    ends: Ids
    parents: Ids
    labels: Ids
    is_part: Mask
    phrase_spans: Ids
    """The start and the end of each node of the original trees, equal if it has no span."""
    phrase_offsets: Offsets

    @classmethod
    def of(cls, text: Text, known: Vocabulary | None = None) -> Self:
        """The text's trees. The labels are ids in `known`, by default `node_labels(text)`."""
        text = with_phrases(text)
        assert text.phrases is not None and text.trees is not None
        phrases = text.phrases
        starts, ends, parents, labels, is_part, spans = binarise(
            text.offsets, text.trees.heads, phrases.parents, phrases.labels.values
        )
        names = _with_parts(phrases.vocabulary)
        known = Vocabulary(names) if known is None else known
        ids = np.array([known.get(name, len(known)) for name in names], np.int32)
        labels = ids[labels + len(phrases.vocabulary) * is_part]
        return cls(starts, ends, parents, labels, is_part, spans, phrases.parents.offsets)

    def are_nodes(self, spans: Ids) -> Mask:
        """For each row of a start and an end, whether a node covers just that."""
        size = len(self.starts) + 1
        own = self.starts.astype(np.int64) * size + self.ends
        return np.isin(spans[:, 0].astype(np.int64) * size + spans[:, 1], own, kind="sort")

    def spans_of(self, nodes: Indices, offsets: Offsets) -> Ids:
        """The spans of original nodes, of which sentence `i` has `offsets[i]` to the next."""
        return self.phrase_spans.take(self.phrase_offsets[row_numbers(offsets)] + nodes, axis=0)


def node_labels(text: Text) -> Vocabulary:
    """Every label that the binary trees of the text, or of a part of it, can have."""
    if text.trees is None or not len(text):
        return Vocabulary()
    phrases = with_phrases(text.take(np.array([0]))).phrases
    assert phrases is not None
    return Vocabulary(_with_parts(phrases.vocabulary))


def _with_parts(labels: Vocabulary) -> list[str]:
    return [*labels, *(PART + label for label in labels)]

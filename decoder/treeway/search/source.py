"""The sentence to translate, in the form that matchers and features read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from treeway.corpus.arrays import Ids
from treeway.corpus.projection import lifted_heads
from treeway.corpus.sentence import ROOT, Sentence
from treeway.corpus.text import NO_LABEL, Text, Trees
from treeway.corpus.vocabulary import Vocabulary
from treeway.grammar.binary_trees import BinaryTrees
from treeway.grammar.symbols import Symbols
from treeway.subwords.pieces import escaped

Fixed = Mapping[int, Sequence[str]]
"""The source positions whose translation is given, and their target words."""
Request = tuple[Sentence, Fixed]


@dataclass(frozen=True, eq=False)
class Source:
    """The sentence, with its crossing arcs lifted, and the same as arrays.

    `words`, `tags` and `relations` hold the ids that the training corpus used. Whatever it did not
    have gets the one id after its last, and so does a word whose translation is fixed. In plain
    text every head is -1.
    """

    sentence: Sentence
    words: Ids
    heads: Ids
    tags: Ids
    relations: Ids
    symbols: Symbols
    fixed: Fixed
    owners: Sequence[int] | None = None
    """If compounds were split, the word of the input that each position is part of."""

    @classmethod
    def of(cls, sentence: Sentence, symbols: Symbols, fixed: Fixed | None = None) -> Self:
        size, fixed = len(sentence), fixed or {}
        words = _ids(sentence.words, symbols.source)
        for position in fixed:
            words[position] = len(symbols.source)
        heads = np.array(sentence.heads or [ROOT] * size, np.int32)
        tags = _ids(sentence.tags or [NO_LABEL] * size, symbols.labels)
        relations = _ids(sentence.relations or [NO_LABEL] * size, symbols.labels)
        if sentence.heads:
            heads = lifted_heads(heads, np.array([0, size]))
            if (lifted := tuple(heads.tolist())) != sentence.heads:
                sentence = replace(sentence, heads=lifted)
        return cls(sentence, words, heads, tags, relations, symbols, fixed)

    def __len__(self) -> int:
        return len(self.words)

    @property
    def has_tree(self) -> bool:
        return self.sentence.heads is not None

    def copy_of(self, position: int) -> Sequence[str]:
        """What a word becomes if no rule translates it."""
        words = self.fixed.get(position, (self.sentence.words[position],))
        return tuple(map(escaped, words)) if self.symbols.has_pieces else words

    @cached_property
    def text(self) -> Text:
        trees = Trees(self.symbols.labels, self.heads, self.tags, self.relations)
        offsets = np.array([0, len(self)])
        return Text(self.symbols.source, self.words, offsets, trees if self.has_tree else None)

    @cached_property
    def binary_trees(self) -> BinaryTrees:
        return BinaryTrees.of(Text.from_sentences([self.sentence]), self.symbols.source_nodes)


def _ids(strings: Sequence[str], vocabulary: Vocabulary) -> Ids:
    unknown = len(vocabulary)
    return np.array([vocabulary.get(string, unknown) for string in strings], np.int32)

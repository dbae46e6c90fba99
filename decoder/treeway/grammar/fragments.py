"""The sides of phrase and tree rules where they stand in a text, many at a time."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from treeway.corpus.arrays import Ids, Indices, Mask, Ragged
from treeway.corpus.text import Text
from treeway.errors import TreewayError
from treeway.grammar import kernels
from treeway.grammar.binary_trees import BinaryTrees
from treeway.grammar.rules import MAX_PHRASE_WORDS, MAX_SITES, MAX_TREE_SYMBOLS
from treeway.grammar.symbols import RuleBatch


@dataclass(frozen=True, eq=False)
class Fragments:
    """Many phrases or tree fragments of a text, as arrays.

    Fragment `i` is the tokens of `spans[i]`, less those of its sites, `sites[i]`.

    A span is a start and an end in `text.ids`; the unused sites, which come last, are empty spans.
    With `trees`, a fragment also has the nodes that lie inside it, and each site must be a node.
    """

    text: Text
    trees: BinaryTrees | None
    spans: Ids
    sites: Ids

    @classmethod
    def phrases(cls, text: Text, max_words: int) -> Self:
        """Every run of up to `max_words` words of one sentence."""
        if not 1 <= max_words <= MAX_PHRASE_WORDS:
            raise TreewayError(f"a phrase has 1 to {MAX_PHRASE_WORDS} words, not {max_words}")
        spans = kernels.all_phrases(text.offsets, max_words)
        return cls(text, None, spans, np.zeros((len(spans), 0, 2), np.int32))

    @classmethod
    def elementary_trees(
        cls,
        text: Text,
        trees: BinaryTrees,
        max_symbols: int,
        max_sites: int,
        sequence_sites: int | None = None,
    ) -> Self:
        """Every elementary tree with up to `max_symbols` words and sites.

        With `sequence_sites`, also every sequence of them that has a word and up to so many sites.
        """
        if not (1 <= max_symbols <= MAX_TREE_SYMBOLS and 0 <= max_sites <= MAX_SITES):
            raise TreewayError(
                f"a tree rule has 1 to {MAX_TREE_SYMBOLS} symbols, up to {MAX_SITES} of them sites"
            )
        in_sequences = -1 if sequence_sites is None else min(sequence_sites, max_sites)
        rows = kernels.all_fragments(trees, max_symbols, max_sites, in_sequences)
        return cls(text, trees, rows[:, 0].copy(), rows[:, 1:].copy())

    def __len__(self) -> int:
        return len(self.spans)

    def take(self, chosen: Indices | Mask) -> Self:
        """Only the chosen fragments."""
        return replace(self, spans=self.spans[chosen], sites=self.sites[chosen])

    def sources(self) -> Ragged:
        """Each fragment as the source side that rule tables store."""
        return kernels.fragment_rows(self, None, None)

    def rules(self, targets: "Fragments", partners: Ids) -> RuleBatch:
        """A rule from each fragment to the target fragment of its number, site for site.

        `partners` has the source token that each target token is linked to, or -1.
        """
        if targets.sites.shape != self.sites.shape or len(partners) != len(targets.text.ids):
            raise TreewayError("the two sides of these rules do not pair up")
        return RuleBatch(self.sources(), kernels.fragment_rows(targets, self, partners))

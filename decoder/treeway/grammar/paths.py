"""The paths of dependency trees (Lin 2004, section 2), many at a time."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from treeway.corpus.arrays import Ids, Indices, Mask, Ragged, row_numbers
from treeway.corpus.text import Text
from treeway.errors import TreewayError
from treeway.grammar import kernels
from treeway.grammar.rules import MAX_NODE_WORDS, MAX_PATH_NODES
from treeway.grammar.symbols import RuleBatch

WORD, TAG, ANY = range(3)
"""How an end of a path is matched: by its word, by its tag, or by its relation alone."""


@dataclass(frozen=True, eq=False)
class Paths:
    """Many paths of a text's dependency trees, as arrays.

    Path `i` runs from token `first[i]` over `top[i]` to token `last[i]`, with `arcs[i]` arcs.

    Tokens are indices into `text.ids`, and `parents` holds each token's head as such an index.
    `first_level` and `last_level` are 0 where an end is a word, 1 where it is a wildcard with the
    word's tag, and 2 where it is a wildcard for any word.
    """

    text: Text
    parents: Ids
    first: Ids
    last: Ids
    top: Ids
    arcs: Ids
    first_level: Ids
    last_level: Ids

    @classmethod
    def of(cls, text: Text, max_arcs: int) -> Self:
        """Every path with up to `max_arcs` arcs, single nodes included.

        A path bends only between siblings at most 8 apart, so wide nodes cost linear time.
        """
        if text.trees is None:
            raise TreewayError("paths need source trees: give the source side as CoNLL-U")
        if not 0 <= max_arcs < MAX_PATH_NODES:
            raise TreewayError(f"a path has 0 to {MAX_PATH_NODES - 1} arcs, not {max_arcs}")
        parents = text.trees.heads
        if len(text) > 1:
            starts = text.offsets[row_numbers(text.offsets)]
            parents = np.where(parents < 0, -1, parents + starts).astype(np.int32)
        first, last, top, arcs = kernels.all_paths(parents, max_arcs)
        words = np.full(len(first), WORD, np.int32)
        return cls(text, parents, first, last, top, arcs, words, words)

    def __len__(self) -> int:
        return len(self.first)

    def take(self, chosen: Indices | Mask) -> Self:
        """Only the chosen paths."""
        columns = ("first", "last", "top", "arcs", "first_level", "last_level")
        return replace(self, **{name: getattr(self, name)[chosen] for name in columns})

    def generalised(self) -> Self:
        """These paths, and their wildcard forms (section 3.3).

        Either end or both may give way to its tag; a single arc also to its relation alone.
        """
        chosen, *levels = kernels.wildcard_forms(self.arcs)
        places = (column[chosen] for column in (self.first, self.last, self.top, self.arcs))
        return type(self)(self.text, self.parents, *places, *levels)

    def sources(self) -> Ragged:
        """The source side of each path's rules, as rule tables store it."""
        assert self.text.trees is not None
        trees = self.text.trees
        return kernels.source_rows(self, self.text.ids, trees.tags, trees.relations)

    def rules(
        self, target: Text, *, ranks: Ids, translations: Ids, inserted: Ids, usable: Mask
    ) -> RuleBatch:
        """One rule for each path that `usable` marks; the others only count as seen.

        The other arguments have an entry for each source token. `ranks` puts the tokens of a
        sentence in target order. `translations` and `inserted` hold the start and the end of a
        span of `target.ids`.
        """
        for spans in (translations, inserted):
            if (spans[:, 1] - spans[:, 0]).max(initial=0) > MAX_NODE_WORDS:
                raise TreewayError(f"a node of a path brings at most {MAX_NODE_WORDS} words")
        targets = kernels.target_rows(
            self, target.ids, ranks, translations, inserted, usable.view(np.uint8)
        )
        return RuleBatch(self.sources(), targets)

"""Where each source word and its subtree stand in the target (Lin 2004, sections 3.1 and 3.2)."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

import treeway
from treeway_plugins.extractors import spans_kernel


@dataclass(frozen=True, eq=False)
class Spans:
    """A row for each source token. A span is a start and an end in `corpus.target.ids`.

    An unaligned word has an empty head span, at the place where it is taken to stand.
    """

    head_span: NDArray[np.int32]
    """The words aligned with the token, and any between them."""
    phrase_span: NDArray[np.int32]
    """From the first to the last head span in the token's subtree."""
    inserted: NDArray[np.int32]
    """The words between the phrase span and the nearest span towards the token's head."""
    ranks: NDArray[np.int32]
    """The token's place when its sentence is put in target order."""

    @classmethod
    def of(cls, corpus: treeway.Corpus, links: treeway.Links) -> Self:
        """The links must be cohesive, and the trees projective."""
        assert corpus.source.trees is not None
        size = len(corpus.source.ids)
        source_tokens, target_tokens = links.tokens(corpus)
        head_span = np.tile(np.array([len(corpus.target.ids), 0], np.int32), (size, 1))
        np.minimum.at(head_span[:, 0], source_tokens, target_tokens.astype(np.int32))
        np.maximum.at(head_span[:, 1], source_tokens, target_tokens.astype(np.int32) + 1)
        spans = cls(head_span, head_span.copy(), np.zeros_like(head_span), np.zeros(size, np.int32))
        spans_kernel.fill(spans, corpus.source.trees.heads, corpus.source.offsets)
        return spans

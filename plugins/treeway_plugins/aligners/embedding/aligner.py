"""Links from the similarity of contextual embeddings, alone or as a prior."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from treeway import Corpus, Links, Symmetrisation, TreewayError
from treeway_plugins.aligners.agreement.aligner import Agreement
from treeway_plugins.aligners.arrays import Floats
from treeway_plugins.aligners.embedding.encoder import Encoder
from treeway_plugins.aligners.embedding.similarity import closeness, similarities
from treeway_plugins.aligners.grid import Grid
from treeway_plugins.aligners.settings import Settings

_SHARPNESS = 10.0
"""The log odds between a word's typical best match and an unrelated word."""
_NEUTRAL = 0.6
"""The closeness that speaks neither for a link nor against it."""
_LEAST_ALONE = 0.4
_MOST_LOG_ODDS = 20


@dataclass(frozen=True, kw_only=True)
class Embedding(Settings):
    """Contextual embeddings of a pretrained model, as a prior for `agreement` or `alone`.

    `model` is a Hugging Face name or a folder. It reads the words as they are written, whatever
    `fold_case` says.
    """

    name = "embedding"

    symmetrise: Symmetrisation = "union"
    model: str = "google-bert/bert-base-multilingual-cased"
    layer: int = 8
    alone: bool = False

    def align(self, corpus: Corpus) -> Links:
        if self.layer < 1:
            raise TreewayError(f"{self.name}.layer must be 1 or more, not {self.layer}")
        self.check_trees(corpus)
        return self.link(corpus, list(similarities(corpus, Encoder(self.model, self.layer))))

    def link(self, corpus: Corpus, cosines: Sequence[Floats]) -> Links:
        """The links, from each pair's matrix as `similarities` gives it."""
        odds = [_odds(matrix) for matrix in closeness(cosines)]
        if not self.alone:
            agreement = Agreement(
                symmetrise=self.symmetrise, cohesion=self.cohesion, fold_case=self.fold_case
            )
            return agreement.align_with_priors(corpus, [np.nan_to_num(m, nan=1) for m in odds])
        grid = Grid.of(corpus, self.fold_case)
        cells = np.concatenate([_mutual(matrix).T.ravel() for matrix in odds])
        by_target = grid.best_links(cells, _LEAST_ALONE)
        by_source = grid.reverse.best_links(grid.transpose(cells), _LEAST_ALONE)
        return self.combined(corpus, grid, by_target, by_source, cells)


def _odds(closeness: Floats) -> Floats:
    log_odds = np.clip(_SHARPNESS * (closeness - _NEUTRAL), -_MOST_LOG_ODDS, _MOST_LOG_ODDS)
    return np.asarray(np.exp(log_odds), np.float32)


def _mutual(odds: Floats) -> Floats:
    """The geometric mean of a link's share of its row and of its column."""
    odds = np.nan_to_num(odds)
    totals = np.sqrt(odds.sum(axis=0) * odds.sum(axis=1, keepdims=True))
    return np.asarray(np.divide(odds, totals, out=np.zeros_like(odds), where=totals > 0))

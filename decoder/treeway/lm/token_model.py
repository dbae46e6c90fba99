"""An n-gram model that a feature estimates over tokens of its own, and keeps in its state."""

import numpy as np
from numpy.typing import NDArray

from treeway.corpus.arrays import Ids, Offsets
from treeway.corpus.text import Text
from treeway.corpus.vocabulary import Vocabulary
from treeway.errors import TreewayError
from treeway.lm.estimation import estimate
from treeway.lm.ngrams import MARKERS, UNKNOWN_ID
from treeway.lm.probing import tables_in, write_probing
from treeway.lm.settings import LanguageModelSettings
from treeway.parallel.spill import scratch_folder
from treeway.progress import without_notices

_MAX_TOKENS = 1 << 26


class TokenModel:
    """A modified Kneser-Ney model of sequences of small whole numbers, such as word classes."""

    def __init__(self, content: NDArray[np.uint8]) -> None:
        """From what `estimate` gave."""
        try:
            if (tables := tables_in(content)) is None:
                raise ValueError
            tokens = np.array(list(map(int, list(tables.word_ids)[len(MARKERS) :])), np.int32)
            if ((tokens < 0) | (tokens >= _MAX_TOKENS)).any():
                raise ValueError
        except (ValueError, OverflowError):
            raise TreewayError("an n-gram model is damaged") from None
        self.tables, self.order = tables, len(tables.ngrams) + 1
        self._ids = np.full(tokens.max(initial=0) + 2, UNKNOWN_ID, np.int32)
        self._ids[tokens] = np.arange(len(tokens)) + len(MARKERS)

    @staticmethod
    def estimate(
        tokens: Ids, offsets: Offsets, order: int, prune: tuple[int, ...] = ()
    ) -> NDArray[np.uint8]:
        """The model of the sequences between the offsets, as the bytes of a KenLM binary."""
        text = Text(Vocabulary(map(str, range(tokens.max(initial=0) + 1))), tokens, offsets)
        # So few tokens are never rare enough for the discounts of unigrams, which is no news.
        with scratch_folder() as scratch, without_notices():
            model = estimate(text, LanguageModelSettings(order, prune), scratch)
            write_probing(model, scratch / "model")
            return np.fromfile(scratch / "model", np.uint8)

    def ids(self, tokens: Ids) -> Ids:
        """The tokens' numbers in `tables`."""
        return self._ids.take(tokens, mode="clip")

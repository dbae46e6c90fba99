"""A language model to query: an ARPA file or a KenLM binary, behind KenLM."""

from collections.abc import Iterable
from itertools import chain
from typing import Any

import kenlm

from treeway.files.streams import FilePath
from treeway.lm.loading import load
from treeway.lm.spelling import END, spelling


class LanguageModel:
    """Scores are in log10. Callers of `kenlm` must pass each word through `spelling`."""

    def __init__(self, path: FilePath) -> None:
        self.kenlm: Any = load(path)
        self.order: int = self.kenlm.order

    def new_state(self) -> Any:
        """A `kenlm.State`. A query's input and output must be two different ones."""
        return kenlm.State()

    def spelling(self, word: str) -> str:
        """How a token is spelt in the model: unchanged, unless ARPA reserves or cannot hold it."""
        return spelling(word)

    def score(self, words: Iterable[str]) -> float:
        """The log10 probability of a whole sentence, with its start and its end."""
        state, following = self.new_state(), self.new_state()
        self.kenlm.BeginSentenceWrite(state)
        total = 0.0
        for word in chain(map(spelling, words), [END]):
            total += self.kenlm.BaseScore(state, word, following)
            state, following = following, state
        return total

"""Signs that text is ordinary where tokens were expected, or the other way round."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from treeway.corpus.text import Text
from treeway.corpus.vocabulary import Vocabulary
from treeway.raw.casing import has_capital
from treeway.raw.scripts import UNSPACED, WIDE_MARKS, compiled

_LONG_RUN = rf"{UNSPACED} (?: {UNSPACED} | {WIDE_MARKS} ){{7}}"


def is_clause(word: str) -> bool:
    """Whether it is too long to be one word of a script without spaces."""
    return len(word) > 7 and max(word) >= "\u0e00" and compiled(_LONG_RUN).search(word) is not None


def has_long_runs(text: Text) -> bool:
    """Whether more than one line in ten has a clause that counts as one word."""
    clauses = np.fromiter(map(is_clause, text.vocabulary), np.bool_, len(text.vocabulary))
    return 10 * int(text.word_counts()[clauses].sum()) > len(text)


def is_tokenised(text: Text) -> bool:
    """Whether full stops and commas mostly stand apart from their words."""
    if has_long_runs(text):
        return False
    counts: list[int] = text.word_counts().tolist()
    ending = {word: n for word, n in zip(text.vocabulary, counts, strict=True) if word[-1] in ".,"}
    return 2 * (ending.get(".", 0) + ending.get(",", 0)) > sum(ending.values())


class Symptoms:
    """`known` are the model's source words. Only a word that it lacks can be a sign."""

    def __init__(self, known: Vocabulary) -> None:
        self._known = known

    def first(self, words: Sequence[str]) -> str | None:
        """An unknown word that would be known in lower case, or if it were cut up."""
        for position, word in enumerate(words):
            if word in self._known:
                continue
            if is_clause(word):
                return word
            # Inside a sentence, a full stop may end an abbreviation and a capital start a name.
            marks = ",;:!?." if position == len(words) - 1 else ",;:!?"
            if word[-1] in marks and word[:-1] in self._known:
                return word
            if word.lower() in self._known and (position == 0 or self._lower_cased):
                return word
        return None

    @cached_property
    def _lower_cased(self) -> bool:
        return not any(map(has_capital, self._known))

"""Tells the loaded languages apart: naive Bayes over words, learnt from the models' vocabularies.

A word is drawn from its language's vocabulary, or spelt by that vocabulary's letter trigrams.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from itertools import chain, islice
from math import exp, log
from typing import NamedTuple

import regex

from treeway.serving.engines import Engine, codes_of

_WORD = regex.compile(r"[\p{L}\p{M}]{1,30}")
_WORDS_READ = 200
_WORDS_SPELT = 10_000
"""The trigrams come from a vocabulary's first words, which tend to be its commonest."""
_UNSEEN = 0.1
"""The chance that a word is not in the vocabulary."""
_LETTERS = 1_000
"""A letter that was never seen is one of so many."""
_FAVOUR = log(1_000)
"""The log odds by which a favoured language starts ahead."""
_PRIOR_COUNT = 5
"""How many n-grams the next lower order counts for."""


class Detected(NamedTuple):
    language: str
    confidence: float
    """From 0 to 100: the language's probability, times the share of the words that it knows."""


class _Language:
    def __init__(self, vocabulary: Iterable[str]) -> None:
        words = dict.fromkeys(_words(" ".join(vocabulary)))
        self.words = frozenset(words)
        self._grams = Counter(
            gram for word in islice(words, _WORDS_SPELT) for gram in chain(*_grams(word))
        )
        self._histories = Counter[str]()
        for gram, count in self._grams.items():
            self._histories[gram[:-1]] += count

    def log_probability(self, word: str) -> float:
        spelt = _UNSEEN
        for grams in _grams(word):
            letter = 1 / _LETTERS
            for gram in grams:  # Each order is the prior of the next.
                count = self._grams[gram] + _PRIOR_COUNT * letter
                letter = count / (self._histories[gram[:-1]] + _PRIOR_COUNT)
            spelt *= max(letter, 1e-8)
        return log(spelt + ((1 - _UNSEEN) / len(self.words) if word in self.words else 0))


class Detector:
    def __init__(self, engines: Sequence[Engine]) -> None:
        vocabularies: dict[str, list[str]] = {code: [] for code in codes_of(engines)}
        for engine in engines:
            vocabularies[engine.source] += engine.source_words
            vocabularies[engine.target] += engine.target_words
        self._languages = {code: _Language(words) for code, words in vocabularies.items()}

    def detect(self, text: str, favoured: Collection[str] = ()) -> list[Detected]:
        """Every language, the likeliest first. It takes strong evidence to beat a favoured one."""
        words = list(islice(_words(text), _WORDS_READ))
        scores = {
            code: sum(map(language.log_probability, words)) + _FAVOUR * (code in favoured)
            for code, language in self._languages.items()
        }
        best = max(scores.values())
        total = sum(exp(score - best) for score in scores.values())
        found = []
        for code in sorted(scores, key=lambda code: -scores[code]):
            known = sum(word in self._languages[code].words for word in words) / max(len(words), 1)
            found.append(Detected(code, round(100 * known * exp(scores[code] - best) / total, 1)))
        return found


def _words(text: str) -> Iterable[str]:
    return (match[0] for match in _WORD.finditer(text.casefold()))


def _grams(word: str) -> list[tuple[str, str, str]]:
    """For each letter, and the word's end, the n-grams that end there."""
    word = f"  {word} "
    return [(word[at], word[at - 1 : at + 1], word[at - 2 : at + 1]) for at in range(2, len(word))]

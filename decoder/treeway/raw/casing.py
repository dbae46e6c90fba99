"""Capitals: the case that a sentence's first word has elsewhere, and which words are names."""

import unicodedata
from collections import Counter
from collections.abc import Container, Iterable, Sequence
from typing import Self

from treeway.raw.tokenising import is_literal

_SENTENCE_ENDS = frozenset(".!?")
_DOTTED_I_LANGUAGES = ("tr", "az")


class Truecaser:
    """`forms` are the words as they were written, the most usual first."""

    def __init__(self, forms: Sequence[str]) -> None:
        self.forms = forms
        self._known = frozenset(forms)
        self._usual = {_folded(form): form for form in reversed(forms)}
        self._caseless = not any(map(has_capital, forms))

    @classmethod
    def learn(cls, sentences: Iterable[Sequence[str]]) -> Self:
        """Capitals that the place explains count only for a word that is seen nowhere else."""
        free: Counter[str] = Counter()
        forced: Counter[str] = Counter()
        for words in sentences:
            explained = _explained_capitals(words)
            for position, word in enumerate(words):
                (forced if position in explained and has_capital(word) else free)[word] += 1
        seen = set(map(_folded, free))
        others = [word for word, _ in forced.most_common() if _folded(word) not in seen]
        return cls([word for word, _ in free.most_common()] + others)

    def knows(self, word: str) -> bool:
        return word in self._known

    def usual(self, word: str) -> str:
        return self._usual.get(_folded(word), word)

    def truecase(self, words: Sequence[str]) -> tuple[str, ...]:
        """A capital inside a sentence is kept, since it may mark a name."""
        explained = range(len(words)) if self._caseless else _explained_capitals(words)
        return tuple(
            self.usual(word)
            if position in explained and has_capital(word) and not is_literal(word)
            else word
            for position, word in enumerate(words)
        )


def has_capital(word: str) -> bool:
    return word != word.lower()


def sentence_starts(words: Sequence[str]) -> list[int]:
    """The position of the line's first word, and of each word that follows a sentence's end."""
    starts: list[int] = []
    due = True
    for position, word in enumerate(words):
        if any(map(str.isalnum, word)):
            if due:
                starts.append(position)
            due = False
        elif word in _SENTENCE_ENDS:
            due = True
        elif starts and word not in "¿¡" and unicodedata.category(word[0]) not in ("Ps", "Pi"):
            due = False  # As in: "Why?" she asked.
    return starts


def capitalise(words: Sequence[str], language: str) -> list[str]:
    """Each sentence with a capital first, unless it starts like *iPhone* or with an address."""
    written = list(words)
    for position in sentence_starts(words):
        word = words[position]
        if not has_capital(word) and not is_literal(word):
            dotted = word[0] == "i" and language in _DOTTED_I_LANGUAGES
            written[position] = ("İ" if dotted else word[0].title()) + word[1:]
    return written


def _explained_capitals(words: Sequence[str]) -> set[int]:
    """Where a capital says nothing about the word: at a start, and throughout a headline."""
    initials = [word[0] for word in words if word[0].isalpha()]
    if len(initials) > 2 and all(map(str.isupper, initials)):
        return set(range(len(words)))
    return set(sentence_starts(words))


def _folded(word: str) -> str:
    return word.replace("İ", "i").lower()


def learn_names(pairs: Iterable[tuple[Sequence[str], Sequence[str]]]) -> list[str]:
    """The words with a capital that most translations repeat: *Boston*, but not *London*."""
    margin: Counter[str] = Counter()
    for source, target in pairs:
        for word in filter(has_capital, source):
            margin[word] += 1 if word in target else -1
    return sorted(word for word, votes in margin.items() if votes > 0)


def intact_spans(words: Sequence[str], names: Container[str], casing: Truecaser) -> list[range]:
    """Numbers, currency signs, addresses and names, in truecased words.

    A word with a capital is a name if it is one of `names` or was never seen. So is a common word
    that has a capital after a name or a title, as in *John Brown* and *Mrs. White*. Neighbouring
    names are one.
    """
    spans: list[range] = []
    after_name = after_title = False
    for position, word in enumerate(words):
        name = has_capital(word) and (
            word in names
            or not casing.knows(word)
            or ((after_name or after_title) and not has_capital(casing.usual(word)))
        )
        if name and after_name:
            spans[-1] = range(spans[-1].start, position + 1)
        elif name or is_literal(word) or unicodedata.category(word[0]) == "Sc":
            spans.append(range(position, position + 1))
        after_name, after_title = name, has_capital(word) and word.endswith(".")
    return spans

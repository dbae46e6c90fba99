"""Finds the terms whose translation is given. In ordinary text, a term may stand in any case."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

from treeway.corpus.sentence import Sentence
from treeway.formats.glossary import Words
from treeway.raw.casing import NOUNS_HAVE_CAPITALS, has_capital
from treeway.raw.conventions import Conventions
from treeway.raw.scripts import folded, lower
from treeway.search.source import Fixed

_ACRONYM = 2
"""A term of so few capitals, such as US, is another word in lower case."""


class Glossary:
    """Words that match none of the `terms` may match one of the `loose` ones, once folded."""

    def __init__(
        self,
        terms: Mapping[Words, Words],
        loose: Mapping[Words, Words] | None = None,
        fold: Callable[[str], str] = str,
    ) -> None:
        self.terms, self._loose, self._fold = terms, loose or {}, fold
        self._lengths = sorted({len(term) for term in (*terms, *self._loose)}, reverse=True)

    def apply(self, sentence: Sentence) -> Fixed:
        """The head of each term gets the whole translation, and its other words get none.

        Of two terms that overlap, the longer is taken, or else the earlier.
        """
        words, heads = tuple(sentence.words), sentence.heads
        folded = tuple(map(self._fold, words)) if self._loose else ()
        fixed: dict[int, Sequence[str]] = {}
        for length in self._lengths:
            for start in range(len(words) - length + 1):
                span, cut = range(start, start + length), slice(start, start + length)
                translation = self.terms.get(words[cut]) or self._loose.get(folded[cut])
                if translation and not any(word in fixed for word in span):
                    head = next(word for word in span if not heads or heads[word] not in span)
                    fixed |= {word: translation if word == head else () for word in span}
        return fixed


def raw_glossary(
    glossary: Glossary, tokens: Callable[[Sequence[str]], Words], conventions: Conventions
) -> Glossary:
    """The translations are left whole, which keeps their spelling.

    A common word with a capital that stands for itself, such as *Rose*, is a name, and must
    have that capital. Otherwise a common word's capital is taken for the glossary's own habit.
    """
    casing, language = conventions.casing, conventions.target.spacing.language
    fold = partial(folded, language=casing.language)
    terms = {cut: to for term, to in glossary.terms.items() if (cut := tokens(term))}
    loose: dict[Words, Words] = {}
    for term, to in sorted(terms.items(), key=lambda entry: has_capital("".join(entry[0]))):
        spelt = "".join(term)
        is_common = has_capital(spelt) and not any(has_capital(casing.usual(w)) for w in term)
        if (is_common and spelt == "".join(to)) or (spelt.isupper() and len(spelt) <= _ACRONYM):
            continue
        if is_common and spelt.isupper():
            to = tuple(lower(word, language) for word in to)
        elif is_common and language not in NOUNS_HAVE_CAPITALS and not has_capital(to[0][1:]):
            to = (lower(to[0], language), *to[1:])
        loose.setdefault(tuple(map(fold, term)), to)
    return Glossary(terms, loose, fold)

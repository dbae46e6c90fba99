"""A glossary for ordinary text, where a term may stand in any case."""

from collections.abc import Callable, Sequence
from functools import partial

from treeway.raw.casing import NOUNS_HAVE_CAPITALS, has_capital
from treeway.raw.conventions import Conventions
from treeway.raw.scripts import folded, lower
from treeway.search.glossary import Glossary, Words

_ACRONYM = 2
"""A term of so few capitals, such as US, is another word in lower case."""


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

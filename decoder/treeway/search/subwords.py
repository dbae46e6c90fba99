"""The search of a model that writes pieces of words, seen from outside: whole words in and out."""

from collections.abc import Collection, Iterable
from dataclasses import replace

from treeway.search.source import Source
from treeway.search.translation import Translation
from treeway.subwords.pieces import MARK, joined


def in_words(found: Iterable[Translation], source: Source) -> list[Translation]:
    """Of those that differ only in their cuts, the first. Terms and unknown names take no piece."""
    whole = {word for words in source.fixed.values() for word in words}
    known = source.symbols.source
    whole |= {word for word in source.sentence.words if not word.islower() and word not in known}
    distinct: dict[tuple[str, ...], Translation] = {}
    for each in (_in_words(each, whole) for each in found):
        distinct.setdefault(each.words, each)
    return list(distinct.values())


def _in_words(found: Translation, whole: Collection[str]) -> Translation:
    """A word is linked as its first linked piece is, and written by each rule that has a piece."""
    tokens = found.words
    words, places = joined(tokens, whole)
    if tokens and not words:  # Mere suffixes are better than an empty line.
        words, places = joined([tokens[0].lstrip(MARK), *tokens[1:]])
    origins = {places[j]: i for i, j in sorted(found.links, key=lambda link: -link[1])}
    links = sorted((i, place) for place, i in origins.items() if place >= 0)
    steps = [
        replace(step, target=tuple(sorted({places[j] for j in step.target} - {-1})))
        for step in found.steps
    ]
    return replace(found, words=tuple(words), links=tuple(links), steps=tuple(steps))

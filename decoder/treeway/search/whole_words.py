"""The search may read parts of compounds and write pieces of words. Its callers see whole words."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from treeway.raw.casing import has_capital
from treeway.search.source import Source
from treeway.search.translation import Translation
from treeway.subwords.pieces import MARK, joined


def in_words(found: list[Translation], source: Source) -> list[Translation]:
    """The translations with their pieces joined, and linked to the words of the input.

    Of those that differ only in their cuts, the first stays. Terms and unknown names take no piece.
    """
    if source.owners:
        found = [_from_compounds(each, source.owners) for each in found]
    if not source.symbols.has_pieces:
        return found
    whole = {word for words in source.fixed.values() for word in words}
    known = source.symbols.source
    whole |= {word for word in source.sentence.words if has_capital(word) and word not in known}
    distinct: dict[tuple[str, ...], Translation] = {}
    for each in (_from_pieces(each, whole) for each in found):
        distinct.setdefault(each.words, each)
    return list(distinct.values())


def _from_compounds(found: Translation, owners: Sequence[int]) -> Translation:
    links = sorted((owners[i], j) for i, j in found.links)
    steps = [
        replace(step, source=tuple(sorted({owners[i] for i in step.source})))
        for step in found.steps
    ]
    return replace(found, links=tuple(links), steps=tuple(steps))


def _from_pieces(found: Translation, whole: Collection[str]) -> Translation:
    """A word is linked as its first linked piece is, and written by each rule that has a piece."""
    tokens = found.words
    words, places = joined(tokens, whole)
    if tokens and not words:  # Mere suffixes are better than an empty line.
        words, places = joined([tokens[0].lstrip(MARK), *tokens[1:]])
    sources = {places[j]: i for i, j in sorted(found.links, key=lambda link: -link[1])}
    links = sorted((i, place) for place, i in sources.items() if place >= 0)
    steps = [
        replace(step, target=tuple(sorted({places[j] for j in step.target} - {-1})))
        for step in found.steps
    ]
    return replace(found, words=tuple(words), links=tuple(links), steps=tuple(steps))

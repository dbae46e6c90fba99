"""Which of a translation's words stand for placeholders, and which the rules only made up."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from treeway.raw.scripts import is_unspaced
from treeway.raw.segments import HYPHEN, SPACE, Segment

_PAIRED_MARKS = [frozenset(marks) for marks in ('"', "«»", "„“”", "()", "[]", "「」", "（）")]
_ALL_MARKS = frozenset().union(*_PAIRED_MARKS)


def placeholders_in(
    words: Sequence[str], origins: Sequence[int], standing: Mapping[int, str]
) -> dict[int, int]:
    """For each word that stands for a placeholder, that one's position. No two have the same.

    `standing` has the source's stand-ins by position. Links decide, and where they fail, order.
    """
    held: dict[int, int] = {}
    free = dict(standing)
    for at, origin in enumerate(origins):
        if free.get(origin) == words[at]:
            held[at] = origin
            del free[origin]
    left = defaultdict(list)
    for origin, word in reversed(free.items()):
        left[word].append(origin)
    for at, word in enumerate(words):
        if at not in held and left.get(word):
            held[at] = left[word].pop()
    return held


def tidied(words: Sequence[str], origins: Sequence[int], segment: Segment) -> list[str]:
    """An entity or `%%` that stands for no placeholder becomes its sign, and a stray mark ""."""
    import html

    tidy = list(words)
    for at, (word, origin) in enumerate(zip(words, origins, strict=True)):
        if word[-1] in ";%" and not (origin >= 0 and segment.tokens[origin].stand_in):
            tidy[at] = html.unescape(word.replace("%%", "%")).strip()
    for at in [*_unpaired(tidy, origins, segment), *_idle_joiners(words)]:
        tidy[at] = ""
    return tidy


def _unpaired(words: Sequence[str], origins: Sequence[int], segment: Segment) -> Iterator[int]:
    """A quote or a bracket without a partner, if the source does not account for it."""
    given = {at for at, token in enumerate(segment.tokens) if token.text in _ALL_MARKS}
    for marks in () if len(given) % 2 else _PAIRED_MARKS:
        if len(found := [at for at, word in enumerate(words) if word in marks]) % 2:
            yield from [at for at in found if origins[at] not in given][-1:]


def _idle_joiners(words: Sequence[str]) -> Iterator[int]:
    """A hyphen that joins nothing, and a Thai space that is not between Thai words."""
    edged = [".", *words, "."]
    for at, (before, word, after) in enumerate(zip(edged, words, edged[2:], strict=False)):
        if word == HYPHEN and (before == HYPHEN or not {before, after}.isdisjoint(".,;:!?")):
            yield at
        if word == SPACE and not (is_unspaced(before[-1]) and is_unspaced(after[0])):
            yield at

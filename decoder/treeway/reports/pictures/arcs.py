"""A dependency tree, as arrows above a row of words."""

from collections.abc import Sequence
from math import copysign

from treeway.corpus.sentence import ROOT, Sentence
from treeway.reports.pictures.canvas import Canvas
from treeway.reports.pictures.rows import Row

_STOREY = 19
_CORNER = 7
_FOOT = 7
"""How far from a word's middle its own arrows start."""


def draw_arcs(
    canvas: Canvas, sentence: Sentence, row: Row, colours: Sequence[str], labels: Sequence[str]
) -> None:
    """`colours[n]` and any `labels[n]` are for the arrow that points at word `n`."""
    if sentence.heads is None:
        return
    badges = []
    for word, storey in _storeys(sentence.heads).items():
        (x, y), (start, _) = row.above(word), row.above(sentence.heads[word])
        start += copysign(_FOOT, x - start)
        top, turn = y - 3 - storey * _STOREY, copysign(_CORNER, x - start)
        rise = (start, y), (start, top + _CORNER), (start, top), (start + turn, top)
        fall = (x - turn, top), (x, top), (x, top + _CORNER), (x, y)
        form = "M{} {}L{} {}Q{} {} {} {}L{} {}Q{} {} {} {}L{} {}"
        canvas.path(form, *rise, *fall, colour=colours[word])
        canvas.line((x - 3, y - 5), (x, y), (x + 3, y - 5), colour=colours[word], width=1.6)
        if labels and labels[word]:
            badges.append((((x + start) / 2, top), labels[word], colours[word]))
    for badge in badges:
        canvas.badge(*badge)


def room_for_arcs(sentence: Sentence, labels: Sequence[str]) -> list[str]:
    """Labels for a `Row`, so that the label between two neighbours fits on their arrow."""
    room = [""] * len(sentence)
    for word, (head, label) in enumerate(zip(sentence.heads or (), labels, strict=False)):
        if head != ROOT and abs(head - word) == 1:
            for end in (word, head):
                room[end] = max(room[end], label + "   ", key=len)
    return room


def _storeys(heads: Sequence[int]) -> dict[int, int]:
    """For each dependent, how high its arrow must go to clear the shorter ones beneath it."""
    dependents = [word for word, head in enumerate(heads) if head != ROOT]
    gaps, storeys = [0] * len(heads), {}
    for word in sorted(dependents, key=lambda word: abs(heads[word] - word)):
        first, last = sorted((word, heads[word]))
        storeys[word] = max(gaps[first:last]) + 1
        gaps[first:last] = [storeys[word]] * (last - first)
    return storeys

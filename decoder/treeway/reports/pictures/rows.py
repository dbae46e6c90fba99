"""Rows of words, with the links between two rows and the dependency arcs above one."""

from collections.abc import Iterable, Sequence
from itertools import accumulate, zip_longest
from math import copysign

from treeway.corpus.links import Link
from treeway.corpus.sentence import ROOT, Sentence
from treeway.reports.pictures.canvas import LABEL, Canvas, Point, is_right_to_left, width_of

_GAP = 14
_MOST_STRETCH = 1.6
_CLEARANCE = 12
"""From the middle of a word to the end of a line."""


class Row:
    """Words side by side around x = 0, in their direction of reading.

    Each has room for the label of the same number too.
    """

    def __init__(self, words: Sequence[str], y: float, labels: Sequence[str] = ()) -> None:
        self.words, self.y = words, y
        widths = [
            max(width_of(word), width_of(label, LABEL) + 4, 10) + _GAP
            for word, label in zip_longest(words, labels[: len(words)], fillvalue="")
        ]
        way, half = -1 if is_right_to_left("".join(words)) else 1, sum(widths) / 2
        ends = zip(accumulate(widths), widths, strict=True)
        self.xs = [way * (end - width / 2 - half) for end, width in ends]
        self.width = 2 * half

    def above(self, position: int) -> Point:
        return self.xs[position], self.y - _CLEARANCE

    def below(self, position: int) -> Point:
        return self.xs[position], self.y + _CLEARANCE

    def draw(self, canvas: Canvas, colours: Iterable[str]) -> None:
        for x, word, colour in zip(self.xs, self.words, colours, strict=True):
            canvas.text((x, self.y), word, colour)

    def draw_linked(self, canvas: Canvas, linked: Iterable[int]) -> None:
        """The words without a link are paler."""
        linked = set(linked)
        self.draw(canvas, ("ink" if n in linked else "muted" for n in range(len(self.words))))


def justify(*rows: Row) -> None:
    """Spread the shorter rows, so that links in the same order run nearly upright."""
    widest = max(row.width for row in rows)
    for row in rows:
        row.xs = [x * min(widest / row.width, _MOST_STRETCH) for x in row.xs]


def draw_linked_rows(canvas: Canvas, source: Row, target: Row, links: Sequence[Link]) -> None:
    source.draw_linked(canvas, (i for i, _ in links))
    target.draw_linked(canvas, (j for _, j in links))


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

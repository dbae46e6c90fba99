"""Where the words of a sentence stand, and the links between two such rows."""

from collections.abc import Iterable, Sequence
from itertools import accumulate, zip_longest

from treeway.corpus.links import Link
from treeway.reports.pictures.canvas import LABEL, Canvas, is_right_to_left, width_of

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

    def above(self, position: int) -> tuple[float, float]:
        return self.xs[position], self.y - _CLEARANCE

    def below(self, position: int) -> tuple[float, float]:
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

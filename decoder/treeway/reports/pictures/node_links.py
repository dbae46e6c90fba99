"""The picture of a pair's node links: two trees whose words face each other."""

from collections.abc import Collection, Sequence

from treeway.corpus.links import Link
from treeway.corpus.parallel import Pair
from treeway.corpus.phrases import NO_PHRASES, PhraseTree
from treeway.reports.pictures.canvas import Canvas, Picture, Point, colour_of
from treeway.reports.pictures.rows import Row, draw_linked_rows, justify
from treeway.reports.pictures.word_links import TARGET_Y, draw_legend, draw_link, verdicts

_STOREY = 32
_TAG = 22
_VERDICTS = {"right": ("good", "{}"), "wrong": ("bad", "{}!"), "missed": ("muted", "({})")}


def node_link_picture(
    pair: Pair, links: Sequence[Link], gold: Collection[Link] | None = None
) -> Picture:
    """Linked words are joined by a curve. Other linked nodes share a number and a colour."""
    canvas = Canvas()
    above, below = (side.phrases or NO_PHRASES for side in pair)
    rows = Row(pair.source.words, 0, above.labels), Row(pair.target.words, TARGET_Y, below.labels)
    justify(*rows)
    source, target = _Tree(above, rows[0], -1), _Tree(below, rows[1], 1)
    number = 0
    for (i, j), verdict in sorted(verdicts(links, gold).items(), reverse=True):
        if i < len(pair.source) and j < len(pair.target):
            draw_link(canvas, source.row.below(i), target.row.above(j), verdict)
            continue
        colour, form = _VERDICTS.get(verdict, (colour_of(number), "{}"))
        number += 1
        for tree, node in ((source, i), (target, j)):
            tree.marks.setdefault(node, []).append((form.format(number), colour))
    source.draw(canvas)
    target.draw(canvas)
    draw_linked_rows(canvas, *rows, links)
    if gold is not None:
        draw_legend(canvas, max((y for _, y in target.places), default=TARGET_Y) + 30)
    return canvas.picture(f"The node links of: {' '.join(pair.source.words)}")


class _Tree:
    """A phrase tree that grows from a row of words: up if `way` is -1, and down if it is 1."""

    def __init__(self, tree: PhraseTree, row: Row, way: int) -> None:
        self.tree, self.row, self.children = tree, row, tree.children()
        self.marks: dict[int, list[tuple[str, str]]] = {}
        self.places: list[Point] = [(x, row.y + way * _TAG) for x in row.xs]
        # A phrase clears all that is in its span, which matters if it has a gap.
        storeys = [0] * len(row.xs)
        for children, (start, end) in zip(self.children, tree.spans(), strict=True):
            if children:
                xs, storey = [self.places[n][0] for n in children], max(storeys[start:end]) + 1
                storeys[start:end] = [storey] * (end - start)
                self.places.append(
                    ((min(xs) + max(xs)) / 2, row.y + way * (_TAG + storey * _STOREY))
                )

    def draw(self, canvas: Canvas) -> None:
        for place, children in zip(self.places, self.children, strict=True):
            if children:
                canvas.fork(place, [self.places[child] for child in children], "muted")
        for node, (place, label) in enumerate(zip(self.places, self.tree.labels, strict=True)):
            if marks := self.marks.get(node):
                text = " ".join([label, *(mark for mark, _ in marks)])
                canvas.badge(place, text, marks[0][1], filled=True)
            else:
                canvas.badge(place, label, "muted")

"""The picture of a pair's node links: two trees whose words face each other."""

from collections.abc import Collection, Sequence

from treeway.corpus.links import Link
from treeway.corpus.parallel import Pair
from treeway.corpus.sentence import Sentence
from treeway.reports.pictures.canvas import Canvas, Picture, Point, colour_of
from treeway.reports.pictures.rows import Row, draw_linked_rows
from treeway.reports.pictures.word_links import TARGET_Y, draw_legend, draw_link, verdicts

_STOREY = 32
_TAG = 22
_VERDICTS = {"right": ("good", "{}"), "wrong": ("bad", "{}!"), "missed": ("muted", "({})")}


def node_link_picture(
    pair: Pair, links: Sequence[Link], gold: Collection[Link] | None = None
) -> Picture:
    """Linked words are joined by a curve. Other linked nodes share a number and a colour."""
    canvas = Canvas()
    source, target = _Tree(pair.source, 0, -1), _Tree(pair.target, TARGET_Y, 1)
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
    draw_linked_rows(canvas, source.row, target.row, links)
    if gold is not None:
        draw_legend(canvas, max((y for _, y in target.places), default=TARGET_Y) + 30)
    return canvas.picture(f"The node links of: {' '.join(pair.source.words)}")


class _Tree:
    """A phrase tree that grows from a row of words: up if `way` is -1, and down if it is 1."""

    def __init__(self, sentence: Sentence, y: float, way: int) -> None:
        assert sentence.phrases is not None
        self.tree, self.row = sentence.phrases, Row(sentence.words, y, sentence.phrases.labels)
        self.marks: dict[int, list[tuple[str, str]]] = {}
        self.places: list[Point] = [(x, y + way * _TAG) for x in self.row.xs]
        for children in self.tree.children()[len(sentence) :]:
            xs, ys = zip(*(self.places[child] for child in children), strict=True)
            furthest = max(ys, key=lambda y: way * y)
            self.places.append(((min(xs) + max(xs)) / 2, furthest + way * _STOREY))

    def draw(self, canvas: Canvas) -> None:
        for (x, y), parent in zip(self.places, self.tree.parents[:-1], strict=False):
            above = self.places[parent]
            canvas.line((x, y), (x, above[1]), above, colour="muted", width=1)
        for node, (place, label) in enumerate(zip(self.places, self.tree.labels, strict=True)):
            if marks := self.marks.get(node):
                text = " ".join([label, *(mark for mark, _ in marks)])
                canvas.badge(place, text, marks[0][1], filled=True)
            else:
                canvas.badge(place, label, "muted")

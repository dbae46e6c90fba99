"""`treeway.draw`: a pair's word links, node links or alignment tree."""

from collections.abc import Collection, Iterable, Sequence
from operator import index
from typing import Literal, get_args

from treeway.arguments import checked
from treeway.corpus.links import Link
from treeway.corpus.parallel import Pair
from treeway.corpus.phrases import NO_PHRASES, PhraseTree
from treeway.corpus.projection import with_phrases
from treeway.corpus.sentence import Sentence
from treeway.corpus.text import Text
from treeway.errors import TreewayError
from treeway.host.options import choices
from treeway.reordering.tree import NORMAL, REVERSE, AlignmentTree
from treeway.reports.pictures.canvas import LABEL, Canvas, Picture, Point, colour_of, width_of
from treeway.reports.pictures.rows import Row, draw_arcs, draw_linked_rows, justify, room_for_arcs

Kind = Literal["words", "nodes", "alignment-tree"]
MAX_WORDS = 2_000


@checked
def draw(
    pair: tuple[Sentence | str, Sentence | str],
    links: Iterable[Link],
    kind: Kind = "words",
    *,
    gold: Iterable[Link] | None = None,
    possible: Iterable[Link] = (),
) -> Picture:
    """One pair's word links, node links, or the alignment tree of its word links.

    A side is a `Sentence`, or words with blanks between them. Against `gold`, links are shown as
    right, wrong or missed. A `possible` word link is neither wrong nor missed.
    """
    if kind not in get_args(Kind):
        raise TreewayError(f"there is no picture of {kind!r}; {choices(kind, get_args(Kind))}")
    sides = Pair(*(Sentence(side.split()) if isinstance(side, str) else side for side in pair))
    if (longest := max(map(len, sides))) > MAX_WORDS:
        raise TreewayError(f"a sentence has {longest:,} words; a picture takes {MAX_WORDS:,}")
    if kind == "nodes":
        sides = Pair(*(with_phrases(Text.from_sentences([side]))[0] for side in sides))
    found = _checked(links, sides, kind)
    sure = None if gold is None else _checked(gold, sides, kind)
    if kind == "words":
        return word_link_picture(sides, found, sure, _checked(possible, sides, kind))
    if kind == "nodes":
        return node_link_picture(sides, found, sure)
    if sure is not None:
        raise TreewayError("an alignment tree is not drawn against gold links; leave them out")
    return alignment_tree_picture(sides, found)


def _checked(links: Iterable[Link], pair: Pair, kind: Kind) -> list[Link]:
    try:
        checked = sorted({(index(i), index(j)) for i, j in links})
    except (TypeError, ValueError):
        raise TreewayError("give the links of one pair, as (source, target) tuples") from None
    unit = "nodes" if kind == "nodes" else "words"
    m, n = (len(side.phrases or ()) if kind == "nodes" else len(side) for side in pair)
    for i, j in checked:
        if not (0 <= i < m and 0 <= j < n):
            raise TreewayError(
                f"the link {i}-{j} points outside a pair of {m} and {n} {unit}, which count from 0"
            )
    return checked


TARGET_Y = 100
_LEGEND = {"right": "good", "wrong": "bad", "missed": "muted"}


def word_link_picture(
    pair: Pair,
    links: Sequence[Link],
    sure: Collection[Link] | None = None,
    possible: Collection[Link] = (),
) -> Picture:
    canvas = Canvas()
    source = Row(pair.source.words, 0, room_for_arcs(pair.source, pair.source.relations))
    target = Row(pair.target.words, TARGET_Y)
    justify(source, target)
    draw_arcs(canvas, pair.source, source, ["muted"] * len(pair.source), pair.source.relations)
    for (i, j), verdict in verdicts(links, sure, possible).items():
        draw_link(canvas, source.below(i), target.above(j), verdict)
    draw_linked_rows(canvas, source, target, links)
    if sure is not None:
        draw_legend(canvas, TARGET_Y + 34)
    return canvas.picture(f"The word links of: {' '.join(pair.source.words)}")


def verdicts(
    links: Sequence[Link], sure: Collection[Link] | None, possible: Collection[Link] = ()
) -> dict[Link, str]:
    """Each link to draw, as right, wrong or missed. Without gold links, the verdicts are empty."""
    if sure is None:
        return dict.fromkeys(links, "")
    allowed = {*sure, *possible}
    found = {link: "right" if link in allowed else "wrong" for link in links}
    return dict.fromkeys(sorted(sure), "missed") | found


def draw_link(canvas: Canvas, top: Point, bottom: Point, verdict: str) -> None:
    curve = canvas.link(top, bottom, _LEGEND.get(verdict, "c0"), dashed=verdict == "missed")
    if verdict == "wrong":  # Not by colour alone.
        curve.set("stroke-width", "3")


def draw_legend(canvas: Canvas, y: float) -> None:
    for x, verdict in zip((-115, -35, 50), _LEGEND, strict=True):
        draw_link(canvas, (x, y), (x + 22, y), verdict)
        canvas.text((x + 28 + width_of(verdict, LABEL) / 2, y), verdict, "muted", LABEL)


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


_LEAF_Y = -38
_LEAF_GAP = 18


def alignment_tree_picture(pair: Pair, links: Sequence[Link]) -> Picture:
    """The flat tree. Each leaf shows its rank, and stands over its source words."""
    canvas, tree = Canvas(), AlignmentTree.from_links(links).flattened()
    leaves = tree.leaves()
    # A word whose links lie apart is in several leaves, which stand side by side.
    sharing: dict[int, list[AlignmentTree]] = {}
    for leaf in leaves:
        sharing.setdefault(leaf.source[0], []).append(leaf)
    room = ["000" * (len(sharing.get(word, ())) - 1) for word in range(len(pair.source))]
    source, target = Row(pair.source.words, 0, room), Row(pair.target.words, TARGET_Y)
    justify(source, target)
    way = -1 if source.xs[:1] > source.xs[-1:] else 1

    places: dict[AlignmentTree, Point] = {}
    for group in sharing.values():
        for number, leaf in enumerate(group):
            middle = (source.xs[leaf.source[0]] + source.xs[leaf.source[-1]]) / 2
            places[leaf] = middle + way * _LEAF_GAP * (number - (len(group) - 1) / 2), _LEAF_Y
            for word in leaf.source:
                canvas.line(places[leaf], source.above(word), colour="muted", width=1)
    for node in reversed([node for node in tree.nodes() if node.children]):
        xs, ys = zip(*(places[child] for child in node.children), strict=True)
        places[node] = (min(xs) + max(xs)) / 2, min(ys) - _STOREY
        canvas.fork(places[node], [places[child] for child in node.children], _colour(node))
    for node, place in places.items():
        text = node.operation or str(node.rank)
        canvas.badge(place, text, _colour(node), filled=bool(node.children))
    for i, j in links:
        canvas.link(source.below(i), target.above(j), "muted")
    draw_linked_rows(canvas, source, target, links)
    return canvas.picture(f"The alignment tree {tree}")


def _colour(node: AlignmentTree) -> str:
    return {"": "ink", NORMAL: "c0", REVERSE: "c1"}.get(node.operation, "c3")

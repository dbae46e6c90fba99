"""The picture of an alignment tree, above the words whose order it changes."""

from collections.abc import Sequence

from treeway.corpus.links import Link
from treeway.corpus.parallel import Pair
from treeway.reordering.tree import NORMAL, REVERSE, AlignmentTree
from treeway.reports.pictures.canvas import Canvas, Picture, Point
from treeway.reports.pictures.rows import Row, draw_linked_rows, justify
from treeway.reports.pictures.word_links import TARGET_Y

_STOREY = 32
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

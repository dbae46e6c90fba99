"""The picture of a pair's word links, perhaps against gold links."""

from collections.abc import Collection, Sequence

from treeway.corpus.links import Link
from treeway.corpus.parallel import Pair
from treeway.reports.pictures.arcs import draw_arcs, room_for_arcs
from treeway.reports.pictures.canvas import LABEL, Canvas, Picture, width_of
from treeway.reports.pictures.rows import Row, draw_linked_rows, justify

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


def draw_link(
    canvas: Canvas, top: tuple[float, float], bottom: tuple[float, float], verdict: str
) -> None:
    curve = canvas.link(top, bottom, _LEGEND.get(verdict, "c0"), dashed=verdict == "missed")
    if verdict == "wrong":  # Not by colour alone.
        curve.set("stroke-width", "3")


def draw_legend(canvas: Canvas, y: float) -> None:
    for x, verdict in zip((-115, -35, 50), _LEGEND, strict=True):
        draw_link(canvas, (x, y), (x + 22, y), verdict)
        canvas.text((x + 28 + width_of(verdict, LABEL) / 2, y), verdict, "muted", LABEL)

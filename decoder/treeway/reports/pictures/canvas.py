"""A sheet of SVG. Its colours are those of the pages, whose style sheet may replace them."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from xml.etree.ElementTree import Element, SubElement, tostring

from treeway.files.atomic import replacing_file
from treeway.files.streams import FilePath

Point = tuple[float, float]

WORD, LABEL = 15, 11
"""The sizes of text."""
_MARGIN = 12
_PALETTE = "#0b6bb5 #c85200 #008561 #a8469a #8f7200 #5d50c6 #c22f4f #0d7f8f"
_COLOURS = {f"c{number}": code for number, code in enumerate(_PALETTE.split())} | {
    "paper": "#ffffff",
    "ink": "#1c2128",
    "muted": "#5b6470",
    "good": "#11703a",
    "bad": "#b3261e",
}
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True, repr=False)
class Picture:
    """An SVG picture that needs no other file. It shows itself in a notebook."""

    svg: str

    def save(self, path: FilePath) -> None:
        """Write the SVG file."""
        with replacing_file(path) as file:
            file.write(self.svg + "\n")

    def _repr_svg_(self) -> str:
        return self.svg


class Canvas:
    """Grows to hold whatever is drawn. What is drawn later lies on top."""

    def __init__(self) -> None:
        self._shapes = Element("g")
        self._points: list[Point] = []

    def line(self, *points: Point, colour: str, width: float = 1.2) -> None:
        self.path("M" + "L".join(["{} {}"] * len(points)), *points, colour=colour, width=width)

    def fork(self, parent: Point, children: Sequence[Point], colour: str) -> None:
        """The branches of a tree: one bar through the parent, and a stem to each child."""
        ends = [(x, parent[1]) for x, _ in children]
        stems = [point for stem in zip(ends, children, strict=True) for point in stem]
        form = "M{} {}L{} {}" * (1 + len(children))
        self.path(form, min(ends), max(ends), *stems, colour=colour, width=1.2)

    def link(self, top: Point, bottom: Point, colour: str, *, dashed: bool = False) -> Element:
        """A curve that leaves and arrives upright."""
        middle = (top[1] + bottom[1]) / 2
        points = top, (top[0], middle), (bottom[0], middle), bottom
        return self.path("M{} {}C{} {} {} {} {} {}", *points, colour=colour, dashed=dashed)

    def path(
        self, form: str, *points: Point, colour: str, width: float = 1.6, dashed: bool = False
    ) -> Element:
        """`form` is an SVG path with braces in place of the coordinates."""
        self._points += points
        data = form.format(*(round(number, 1) for point in points for number in point))
        style = {"stroke-width": width} | ({"stroke-dasharray": "4 3"} if dashed else {})
        return self._add("path", colour, d=data, fill="none", stroke="currentColor", **style)

    def text(self, centre: Point, text: str, colour: str = "ink", size: int = WORD) -> Element:
        x, y = centre
        half = width_of(text, size) / 2
        self._points += (x - half, y - size * 0.7), (x + half, y + size * 0.7)
        element = self._add("text", colour, x=x, y=y + size * 0.35, **{"font-size": size})
        element.text = printable(text)
        if is_right_to_left(text):
            element.set("direction", "rtl")
        return element

    def badge(self, centre: Point, text: str, colour: str, *, filled: bool = False) -> None:
        """A label that hides the lines behind it."""
        width, height = width_of(text, LABEL) + (11 if filled else 4), 17 if filled else 13
        x, y = centre[0] - width / 2, centre[1] - height / 2
        self._add("rect", colour if filled else "paper", x=x, y=y, width=width, height=height, rx=6)
        self.text(centre, text, "paper" if filled else colour, LABEL)

    def picture(self, description: str) -> Picture:
        xs, ys = zip(*self._points or [(0, 0)], strict=True)
        left, top = round(min(xs)) - _MARGIN, round(min(ys)) - _MARGIN
        width, height = round(max(xs)) + _MARGIN - left, round(max(ys)) + _MARGIN - top
        size = {"width": str(width), "height": str(height)}
        svg = Element("svg", size, xmlns="http://www.w3.org/2000/svg", role="img")
        svg.attrib |= {
            "class": "picture",
            "viewBox": f"{left} {top} {width} {height}",
            "aria-label": printable(description),
            "style": f"--width:{width}px",
            "font-family": "Arial, Helvetica, 'Liberation Sans', sans-serif",
            "text-anchor": "middle",
        }
        SubElement(svg, "rect", size | _painted("paper"), x=str(left), y=str(top))
        svg.append(self._shapes)
        return Picture(tostring(svg, encoding="unicode"))

    def _add(self, tag: str, colour: str, **attributes: object) -> Element:
        written = {
            name: str(round(value, 1) if isinstance(value, float) else value)
            for name, value in attributes.items()
        }
        return SubElement(self._shapes, tag, _painted(colour) | written)


def colour_of(number: int) -> str:
    return f"c{number % len(_PALETTE.split())}"


def printable(text: str) -> str:
    """XML cannot hold control characters, and a terminal would obey them."""
    return _UNPRINTABLE.sub("\ufffd", text)


def is_right_to_left(text: str) -> bool:
    """Whether most letters are, so that a name at the start does not turn a sentence round."""
    ways = list(map(unicodedata.bidirectional, text))
    return ways.count("R") + ways.count("AL") > ways.count("L")


def width_of(text: str, size: int = WORD) -> float:
    """A generous guess, since the reader's font is unknown."""
    return size * sum(map(_em_width, text))


def _em_width(character: str) -> float:
    if unicodedata.combining(character):
        return 0
    if unicodedata.east_asian_width(character) in "WF" or character in "MW@%—…":
        return 1
    if character in "mw" or character.isupper():
        return 0.8
    return 0.32 if character in "fijlrt.,:;'!|() " else 0.58 if character < "\u0250" else 0.66


def _painted(colour: str) -> dict[str, str]:
    return {"class": colour, "color": _COLOURS[colour], "fill": "currentColor"}

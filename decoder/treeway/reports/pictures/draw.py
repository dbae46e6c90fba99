"""`treeway.draw`: the library's way to a picture of links."""

from collections.abc import Iterable
from operator import index
from typing import Literal, get_args

from treeway.corpus.links import Link
from treeway.corpus.parallel import Pair
from treeway.corpus.projection import with_phrases
from treeway.corpus.sentence import Sentence
from treeway.corpus.text import Text
from treeway.errors import TreewayError, checked
from treeway.host.options import choices
from treeway.reports.pictures.alignment_tree import alignment_tree_picture
from treeway.reports.pictures.canvas import Picture
from treeway.reports.pictures.node_links import node_link_picture
from treeway.reports.pictures.word_links import word_link_picture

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

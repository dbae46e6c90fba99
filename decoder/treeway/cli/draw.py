"""`treeway draw`."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from treeway.cli import flags
from treeway.cli.console import console
from treeway.errors import TreewayError

if TYPE_CHECKING:
    from treeway.corpus.links import Links
    from treeway.corpus.parallel import Corpus
    from treeway.formats.links import LinksFile

Only = Annotated[
    str | None, Option(metavar="NUMBERS", help="Which sentences, counted from 1: 3,10-12.")
]


class Kind(StrEnum):
    WORDS = "words"
    NODES = "nodes"
    ALIGNMENT_TREE = "alignment-tree"


_CAPTIONS = {
    Kind.WORDS: ("Word links", "The source stands above the target. Words with no link are paler."),
    Kind.NODES: (
        "Node links",
        "Curves join linked words, and other linked nodes share a number. "
        "Against gold links, 2! is wrong and (3) was missed.",
    ),
    Kind.ALIGNMENT_TREE: (
        "Alignment trees",
        "N keeps the order of its parts, R reverses it, and digits give another order. "
        "A leaf shows its place in the target.",
    ),
}


def draw(
    files: Annotated[
        list[Path],
        Argument(metavar="SOURCE TARGET LINKS", help="One file may hold both sides."),
    ],
    output: Annotated[
        Path, Option("--output", "-o", metavar="FILE", help="A page; or, as .svg, one picture.")
    ],
    kind: Annotated[Kind, Option(help="What to draw.")] = Kind.WORDS,
    only: Only = None,
    gold: Annotated[
        Path | None, Option(metavar="FILE", help="Mark links as right, wrong or missed.")
    ] = None,
    last: Annotated[bool, Option("--last", help="The gold is for the last pairs.")] = False,
    from_one: flags.LinksFromOne = False,
    target_first: flags.LinksTargetFirst = False,
    encoding: flags.Encoding = None,
    quiet: flags.Quiet = False,
) -> None:
    """Draw word links, node links or alignment trees."""
    from treeway.files.atomic import check_not_an_input, replacing_file
    from treeway.formats.links import LinksFile
    from treeway.formats.sentences import check_one_standard_input
    from treeway.reports.page import render
    from treeway.reports.pictures import draw as draw_call
    from treeway.reports.selection import PAGE_LIMIT, parse_selection, selected

    if len(files) not in (2, 3):
        raise TreewayError("give SOURCE TARGET LINKS, or one file with both sides and LINKS")
    check_suffix(output)
    if kind is Kind.NODES and (from_one or target_first):
        raise TreewayError("--links-from-one and --links-target-first are for word links")
    check_not_an_input(output, *files, gold)
    check_one_standard_input(filter(None, [*files, gold]))
    selection, sides = parse_selection(only), (files[0], files[1] if len(files) == 3 else None)
    with console(quiet), replacing_file(output) as out:
        if kind is Kind.NODES:
            corpus, links, sure, possible = _node_links(sides, files[-1], gold, encoding)
        else:
            file = LinksFile(files[-1], from_one, target_first)
            corpus, links, sure, possible = _word_links(sides, file, gold, encoding)
        if gold and len(sure) != len(corpus) and not (last and len(sure) < len(corpus)):
            sizes = f"{gold} has {len(sure):,} lines, but there are {len(corpus):,} pairs"
            raise TreewayError(f"{sizes}; if it is for the last of them, give --last")
        one = output.suffix.lower() == ".svg"
        numbers = [
            n for _, n in selected(range(len(corpus)), selection, None if one else PAGE_LIMIT)
        ]
        if one and len(numbers) != 1:
            raise TreewayError("an SVG file holds one pair; choose it, as in --only 1")
        pictures = []
        for n in numbers:
            back = n - len(corpus)
            known = len(sure) >= -back and bool(possible[back])
            marks = {"gold": sure[back], "possible": possible[back]} if known else {}
            pictures.append((n + 1, draw_call.draw(corpus[n], links[n], kind.value, **marks)))
        title, key = _CAPTIONS[kind]
        page = render("pictures.html", title=title, key=key, pictures=pictures)
        out.write(pictures[0][1].svg + "\n" if one else page)


def check_suffix(output: Path) -> None:
    if output.suffix.lower() in (".png", ".pdf", ".jpg", ".jpeg", ".txt", ".json"):
        raise TreewayError(f"-o writes .html or .svg, not {output.suffix}")


def _word_links(
    sides: tuple[Path, Path | None], file: "LinksFile", gold: Path | None, encoding: str | None
) -> tuple["Corpus", "Links", "Links", "Links"]:
    from treeway.corpus.links import Links
    from treeway.formats.links import given_links, read_gold_links
    from treeway.formats.sentences import read_corpus

    corpus, none = read_corpus(*sides, encoding, surface_target=True), Links.from_lists([])
    sure, possible = read_gold_links(gold, encoding) if gold else (none, none)
    return corpus, given_links(file, corpus, encoding), sure, possible


def _node_links(
    sides: tuple[Path, Path | None], file: Path, gold: Path | None, encoding: str | None
) -> tuple["Corpus", "Links", "Links", "Links"]:
    from treeway.corpus.links import Links
    from treeway.formats.node_links import read_node_links
    from treeway.formats.sentences import read_treebanks

    treebanks = read_treebanks(*sides, encoding)
    right = read_node_links(gold, treebanks, encoding) if gold else Links.from_lists([])
    return treebanks.corpus, read_node_links(file, treebanks, encoding), right, right

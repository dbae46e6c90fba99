"""`treeway alignment-trees`."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from treeway.cli import flags
from treeway.cli.console import console
from treeway.errors import TreewayError

if TYPE_CHECKING:
    from treeway.corpus.links import Links

_PAIRS_NAMED = 5


def alignment_trees(
    links: Annotated[
        Path, Argument(help="Word links: i-j, or a GIZA++ A3 file.", show_default="stdin")
    ] = Path("-"),
    flat: Annotated[
        bool, Option("--flat", help="Merge each N into an N above it, and each R into an R.")
    ] = False,
    as_json: Annotated[bool, Option("--json", help="Write JSON, an object a line.")] = False,
    features: Annotated[
        bool, Option("--features", help="Write JSON with each tree's features.")
    ] = False,
    summary: Annotated[
        bool, Option("--summary", help="Count how the pairs reorder, instead of listing trees.")
    ] = False,
    output: flags.Output = Path("-"),
    links_from_one: flags.LinksFromOne = False,
    links_target_first: flags.LinksTargetFirst = False,
    encoding: flags.Encoding = None,
    quiet: flags.Quiet = False,
) -> None:
    """Show how each pair is reordered, as a tree such as (:N 0 (:R 2 1))."""
    from treeway.files.atomic import check_not_an_input, replacing_file
    from treeway.formats.links import read_links
    from treeway.reordering.summary import format_summary, summarise
    from treeway.reordering.tree import AlignmentTree

    if summary and (flat or features):
        raise TreewayError("--summary lists no trees; leave out --flat and --features")
    check_not_an_input(output, links)
    with console(quiet), replacing_file(output) as out:
        pairs = read_links(
            links, None, encoding, from_one=links_from_one, target_first=links_target_first
        )
        if summary:
            counts = summarise(map(AlignmentTree.from_links, pairs))
            print(json.dumps(counts) if as_json else format_summary(counts), file=out)
        else:
            out.writelines(line + "\n" for line in _lines(pairs, flat, as_json, features))


def _lines(pairs: "Links", flat: bool, as_json: bool, features: bool) -> Iterator[str]:
    from treeway.progress import notice
    from treeway.reordering.features import NAMES, feature_vector
    from treeway.reordering.filtering import REASON
    from treeway.reordering.tree import AlignmentTree, tree_record

    misaligned = []
    for number, links in enumerate(pairs, 1):
        tree = AlignmentTree.from_links(links)
        if tree.misaligned:
            misaligned.append(number)
        if flat:
            tree = tree.flattened()
        if features:
            values = dict(zip(NAMES, feature_vector(links).round(6).tolist(), strict=True))
            yield json.dumps(tree_record(tree) | {"features": values})
        else:
            yield json.dumps(tree_record(tree)) if as_json else str(tree)
    if misaligned:
        named = ", ".join(map(str, misaligned[:_PAIRS_NAMED]))
        more = " and others" if len(misaligned) > _PAIRS_NAMED else ""
        notice(f"{REASON}: {len(misaligned):,} of {len(pairs):,} pairs (number {named}{more})")

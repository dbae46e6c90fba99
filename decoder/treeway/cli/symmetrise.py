"""`treeway symmetrise`."""

from pathlib import Path
from typing import Annotated, cast

from typer import Argument, Option

from treeway.cli import flags
from treeway.cli.console import console


def symmetrise(
    forward: Annotated[Path, Argument(help="One direction's links: i-j, or a GIZA++ A3 file.")],
    reverse: Annotated[Path, Argument(help="The other direction's links.")],
    method: Annotated[
        str,
        Option(
            metavar="NAME",
            help="forward, reverse, intersection, union, grow-diag, grow-diag-final or "
            "grow-diag-final-and.",
        ),
    ] = "grow-diag-final-and",
    reverse_target_first: Annotated[
        bool,
        Option(
            "--reverse-target-first",
            help="REVERSE is from a run with the sides exchanged, as GIZA++'s is.",
        ),
    ] = False,
    encoding: flags.Encoding = None,
    quiet: flags.Quiet = False,
) -> None:
    """Combine the links that another aligner found in its two directions."""
    from treeway.corpus import symmetrisation
    from treeway.formats.links import format_links, read_links
    from treeway.formats.sentences import check_one_standard_input, check_same_length
    from treeway.progress import notice

    check_one_standard_input([forward, reverse])
    with console(quiet):
        one = read_links(forward, None, encoding)
        other = read_links(reverse, None, encoding, target_first=reverse_target_first)
        check_same_length(forward, len(one), reverse, len(other))
        if symmetrisation.agree_better_swapped(one, other):
            notice(
                "the two files share more links if one has its sides exchanged; "
                f"{'leave out' if reverse_target_first else 'give'} --reverse-target-first"
            )
        links = symmetrisation.symmetrise(one, other, cast(symmetrisation.Symmetrisation, method))
    for pair in links:
        print(format_links(pair))

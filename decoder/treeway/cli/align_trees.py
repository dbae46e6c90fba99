"""`treeway align-trees`."""

import os
from contextlib import ExitStack
from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from treeway.cli import flags
from treeway.cli.console import console
from treeway.errors import TreewayError


class Format(StrEnum):
    LINKS = "links"
    STA = "sta"
    DUBLIN = "dublin"


def align_trees(
    source: Annotated[
        Path, Argument(help="Trees as TIGER-XML, brackets or CoNLL-U; or one Dublin file.")
    ],
    target: Annotated[Path | None, Argument(help="Their translations' trees, in order.")] = None,
    aligner: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="The tree aligner.",
            show_default="boosted with --gold, else maxent",
        ),
    ] = None,
    gold: Annotated[
        Path | None, Option(metavar="FILE", help="Node links of some pairs, to learn from.")
    ] = None,
    output: flags.Output = Path("-"),
    output_format: Annotated[
        Format, Option("--format", help="Node numbers, Stockholm TreeAligner XML, or Dublin.")
    ] = Format.LINKS,
    tiger: Annotated[
        tuple[Path, Path] | None,
        Option(metavar="SOURCE TARGET", help="Write the trees to these files as TIGER-XML."),
    ] = None,
    links: Annotated[
        Path | None, Option(metavar="FILE", help="Word links to use instead of learning them.")
    ] = None,
    word_aligner: Annotated[
        str | None, Option(metavar="NAME", help="The aligner that learns the word links.")
    ] = None,
    text: Annotated[
        tuple[Path, Path] | None,
        Option(metavar="SOURCE TARGET", help="More parallel text to learn word links from."),
    ] = None,
    save: Annotated[
        Path | None, Option(metavar="FILE", help="Keep all that was learnt in this file.")
    ] = None,
    load: Annotated[
        Path | None, Option(metavar="FILE", help="Use a saved tree aligner instead of training.")
    ] = None,
    from_one: flags.LinksFromOne = False,
    target_first: flags.LinksTargetFirst = False,
    assignments: flags.Assignments = None,
    plugin: flags.Plugins = None,
    encoding: flags.Encoding = None,
    jobs: flags.Jobs = None,
    memory: flags.Memory = None,
    scheduler: flags.Scheduler = None,
    seed: flags.Seed = 0,
    quiet: flags.Quiet = False,
) -> None:
    """Link the nodes of pairs of parse trees."""
    from treeway.alignment import nodes
    from treeway.corpus.links import Links
    from treeway.files.atomic import check_outputs, replacing_file
    from treeway.formats.dublin import format_dublin
    from treeway.formats.links import LinksFile, format_links
    from treeway.formats.sentences import check_one_standard_input, read_corpus, read_treebanks
    from treeway.formats.stockholm import format_stockholm
    from treeway.formats.tiger import format_tiger
    from treeway.host.options import parse_assignments
    from treeway.parallel.workers import using

    options = parse_assignments(assignments or ())
    if output_format is Format.STA and target is None and tiger is None:
        raise TreewayError("--format sta names a file for each side; add --tiger SOURCE TARGET")
    inputs = [path for path in (source, target, gold, links, load, *(text or ())) if path]
    check_one_standard_input(inputs)
    check_outputs([output, save, *(tiger or ())], [*inputs, *(plugin or ())])
    with (
        console(quiet),
        using(memory=memory, scheduler=scheduler),
        replacing_file(output) as out,
        ExitStack() as files,
    ):
        treebanks = read_treebanks(source, target, encoding)
        corpus = treebanks.corpus
        for path, side in zip(tiger or (), (treebanks.source, treebanks.target), strict=False):
            files.enter_context(replacing_file(path)).writelines(format_tiger(side))
        if output_format is Format.DUBLIN:  # Trees that it cannot hold are refused before the work.
            list(format_dublin(corpus, Links.from_lists([[]] * len(corpus))))
        found = nodes.align_trees(
            treebanks,
            aligner=aligner,
            gold=gold,
            links=links and LinksFile(links, from_one, target_first),
            word_aligner=word_aligner,
            text=text and read_corpus(*text, encoding),
            options=options,
            plugins=plugin or (),
            save=save,
            load=load,
            encoding=encoding,
            jobs=jobs,
            seed=seed,
        )
        if output_format is Format.STA:
            # The Stockholm TreeAligner looks for the treebanks from the folder of the links.
            names = [os.path.relpath(p, output.parent) for p in tiger or (source, target) if p]
            lines = list(format_stockholm(treebanks, found, names))
        elif output_format is Format.DUBLIN:
            lines = list(format_dublin(corpus, found))
        else:
            lines = [format_links(pair) + "\n" for pair in found]
        files.close()
        out.writelines(lines)

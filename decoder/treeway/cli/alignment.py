"""`treeway align`, `align-trees` and `symmetrise`."""

from contextlib import ExitStack
from enum import StrEnum
from pathlib import Path
from typing import Annotated, cast

from typer import Argument, Option

from treeway.cli import flags
from treeway.cli.console import console, working
from treeway.errors import TreewayError
from treeway.files.atomic import check_outputs, replacing_file
from treeway.host.options import parse_assignments
from treeway.platforms import relative_path
from treeway.progress import notice


def align(
    source: flags.Source,
    target: flags.Target = None,
    columns: flags.Columns = None,
    aligner: flags.Aligner = None,
    output: flags.Output = Path("-"),
    save: Annotated[
        Path | None, Option(metavar="FILE", help="Keep the trained aligner in this file.")
    ] = None,
    load: Annotated[
        Path | None, Option(metavar="FILE", help="Use a saved aligner instead of training one.")
    ] = None,
    lexicon: Annotated[
        Path | None,
        Option(metavar="PREFIX", help="Write Moses's lexical tables, PREFIX.f2e and PREFIX.e2f."),
    ] = None,
    scores: Annotated[
        Path | None,
        Option(metavar="FILE", help="Write a score for each pair, which is low for a bad one."),
    ] = None,
    gold: Annotated[
        Path | None, Option(metavar="FILE", help="Gold links of some pairs, to learn from.")
    ] = None,
    last: flags.Last = False,
    skip: flags.Skip = None,
    gold_from_one: flags.GoldFromOne = False,
    gold_target_first: flags.GoldTargetFirst = False,
    target_nodes: Annotated[
        bool,
        Option(
            "--target-nodes",
            help="Link the tree nodes of a CoNLL-U target (de, le), not its written words (du).",
        ),
    ] = False,
    assignments: flags.Assignments = None,
    plugin: flags.Plugins = None,
    encoding: flags.Encoding = None,
    jobs: flags.Jobs = None,
    memory: flags.Memory = None,
    scheduler: flags.Scheduler = None,
    seed: flags.Seed = 0,
    quiet: flags.Quiet = False,
) -> None:
    """Link the words of sentence pairs: one line of i-j links a pair, source first, from 0."""
    from treeway.alignment import words
    from treeway.formats.lexical_tables import lexical_table
    from treeway.formats.links import LinksFile, format_links
    from treeway.formats.sentences import check_one_standard_input, read_corpus

    options = parse_assignments(assignments or ())
    names = {False: f"{lexicon}.f2e", True: f"{lexicon}.e2f"} if lexicon else {}
    if gold is None and (gold_from_one or gold_target_first):
        raise TreewayError("--gold-from-one and --gold-target-first need --gold")
    if scores == output == Path("-"):
        raise TreewayError("the scores and the links would mix on standard output; give -o FILE")
    check_one_standard_input([path for path in (source, target, gold) if path])
    inputs = [source, target, load, gold, *(plugin or ())]
    check_outputs([output, save, scores, *names.values()], inputs)
    with (
        working(quiet, memory, scheduler),
        replacing_file(output) as out,
        ExitStack() as files,
    ):
        tables = {reverse: files.enter_context(replacing_file(n)) for reverse, n in names.items()}
        corpus = read_corpus(
            source,
            target,
            encoding,
            surface_target=not target_nodes,
            columns=flags.columns_in(columns),
        )
        links = words.align(
            corpus,
            aligner=aligner,
            options=options,
            plugins=plugin or (),
            save=save,
            load=load,
            scores=scores,
            gold=gold and LinksFile(gold, gold_from_one, gold_target_first),
            last=last,
            skip=skip,
            jobs=jobs,
            seed=seed,
        )
        for reverse, table in tables.items():
            table.writelines(lexical_table(corpus, links, reverse=reverse))
        files.close()  # The tables stay even if whoever reads the links stops early.
        out.writelines(format_links(pair) + "\n" for pair in links)


class NodeLinkFormat(StrEnum):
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
        NodeLinkFormat,
        Option("--format", help="Node numbers, Stockholm TreeAligner XML, or Dublin."),
    ] = NodeLinkFormat.LINKS,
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
    from treeway.formats.dublin import format_dublin
    from treeway.formats.links import LinksFile, format_links
    from treeway.formats.sentences import check_one_standard_input, read_corpus
    from treeway.formats.stockholm import format_stockholm
    from treeway.formats.tiger import format_tiger
    from treeway.formats.treebanks import read_treebanks

    options = parse_assignments(assignments or ())
    if output_format is NodeLinkFormat.STA and target is None and tiger is None:
        raise TreewayError("--format sta names a file for each side; add --tiger SOURCE TARGET")
    inputs = [path for path in (source, target, gold, links, load, *(text or ())) if path]
    check_one_standard_input(inputs)
    check_outputs([output, save, *(tiger or ())], [*inputs, *(plugin or ())])
    with (
        working(quiet, memory, scheduler),
        replacing_file(output) as out,
        ExitStack() as files,
    ):
        treebanks = read_treebanks(source, target, encoding)
        corpus = treebanks.corpus
        for path, side in zip(tiger or (), (treebanks.source, treebanks.target), strict=False):
            files.enter_context(replacing_file(path)).writelines(format_tiger(side))
        if output_format is NodeLinkFormat.DUBLIN:
            # Trees that this format cannot hold are refused before the work.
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
        if output_format is NodeLinkFormat.STA:
            # The Stockholm TreeAligner looks for the treebanks from the folder of the links.
            names = [relative_path(p, output.parent) for p in tiger or (source, target) if p]
            lines = list(format_stockholm(treebanks, found, names))
        elif output_format is NodeLinkFormat.DUBLIN:
            lines = list(format_dublin(corpus, found))
        else:
            lines = [format_links(pair) + "\n" for pair in found]
        files.close()
        out.writelines(lines)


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
            help="The second file is from a run with the sides exchanged, as GIZA++'s is.",
        ),
    ] = False,
    encoding: flags.Encoding = None,
    quiet: flags.Quiet = False,
) -> None:
    """Combine the links that another aligner found in its two directions."""
    from treeway.corpus import symmetrisation
    from treeway.formats.links import format_links, read_links
    from treeway.formats.sentences import check_one_standard_input, check_same_length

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

"""`treeway align`."""

from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

from typer import Option

from treeway.cli import flags
from treeway.cli.console import console


def align(
    source: flags.Source,
    target: flags.Target = None,
    aligner: Annotated[
        str | None, Option(metavar="NAME", help="The aligner; `treeway plugins` lists them.")
    ] = None,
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
    from treeway.files.atomic import check_outputs, replacing_file
    from treeway.formats.lexical_tables import lexical_table
    from treeway.formats.links import format_links
    from treeway.formats.sentences import read_corpus
    from treeway.host.options import parse_assignments
    from treeway.parallel.workers import using

    options = parse_assignments(assignments or ())
    names = {False: f"{lexicon}.f2e", True: f"{lexicon}.e2f"} if lexicon else {}
    check_outputs([output, save, *names.values()], [source, target, load, *(plugin or ())])
    with (
        console(quiet),
        using(memory=memory, scheduler=scheduler),
        replacing_file(output) as out,
        ExitStack() as files,
    ):
        tables = {reverse: files.enter_context(replacing_file(n)) for reverse, n in names.items()}
        corpus = read_corpus(source, target, encoding, surface_target=not target_nodes)
        links = words.align(
            corpus,
            aligner=aligner,
            options=options,
            plugins=plugin or (),
            save=save,
            load=load,
            jobs=jobs,
            seed=seed,
        )
        for reverse, table in tables.items():
            table.writelines(lexical_table(corpus, links, reverse=reverse))
        files.close()  # The tables stay even if whoever reads the links stops early.
        out.writelines(format_links(pair) + "\n" for pair in links)

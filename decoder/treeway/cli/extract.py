"""`treeway extract`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from treeway.cli import flags
from treeway.cli.console import console


def extract(
    source: Annotated[Path, Argument(help="Source sentences: trees, or plain text.")],
    target: Annotated[Path, Argument(help="Their translations, one for each.")],
    links: Annotated[Path, Argument(help="Word links, one line a pair.")],
    extractor: Annotated[
        str, Option(metavar="NAME", help="The extractor; `treeway plugins` lists them.")
    ] = "path",
    constraint: flags.Constraint = None,
    tree_aligner: flags.TreeAligner = None,
    node_links: flags.NodeLinks = None,
    form: flags.Format = flags.TableFormat.TREEWAY,
    output: flags.Output = Path("-"),
    links_from_one: flags.LinksFromOne = False,
    links_target_first: flags.LinksTargetFirst = False,
    assignments: flags.Assignments = None,
    plugin: flags.Plugins = None,
    encoding: flags.Encoding = None,
    jobs: flags.Jobs = None,
    memory: flags.Memory = None,
    scheduler: flags.Scheduler = None,
    quiet: flags.Quiet = False,
) -> None:
    """Extract and score rules, and write the table as text."""
    from treeway.cli.rules import write_tables
    from treeway.files.atomic import check_not_an_input, replacing_file
    from treeway.formats.links import LinksFile
    from treeway.host.options import parse_assignments
    from treeway.parallel.workers import using
    from treeway.training.extracting import extract_rules

    check_not_an_input(output, source, target, links, node_links, *(plugin or ()))
    with console(quiet), using(memory=memory, scheduler=scheduler), replacing_file(output) as out:
        table = extract_rules(
            source,
            target,
            LinksFile(links, links_from_one, links_target_first),
            extractor=extractor,
            constraint=constraint,
            tree_aligner=tree_aligner,
            node_links=node_links,
            options=parse_assignments(assignments or ()),
            plugins=plugin or (),
            encoding=encoding,
            jobs=jobs,
        )
        write_tables([table], form, out)

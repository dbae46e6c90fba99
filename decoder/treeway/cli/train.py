"""`treeway train`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from treeway.cli import flags
from treeway.cli.console import console


def train(
    source: Annotated[Path, Argument(help="Source trees, as CoNLL-U or Penn brackets.")],
    output: Annotated[Path, Option("--output", "-o", metavar="MODEL", help="The model's folder.")],
    target: flags.Target = None,
    dev: Annotated[
        tuple[Path, Path] | None,
        Option(metavar="SOURCE TARGET", help="A development set, to tune the weights on."),
    ] = None,
    system: Annotated[str, Option(metavar="NAME", help="lin2004, path or auto.")] = "auto",
    aligner: Annotated[
        str | None, Option(metavar="NAME", help="The aligner; `treeway plugins` lists them.")
    ] = None,
    links: Annotated[
        Path | None, Option(metavar="FILE", help="Word links to use instead of an aligner.")
    ] = None,
    links_from_one: flags.LinksFromOne = False,
    links_target_first: flags.LinksTargetFirst = False,
    extractor: Annotated[
        str | None, Option(metavar="NAME", help="A rule extractor instead of the system's own.")
    ] = None,
    feature: Annotated[list[str] | None, Option(metavar="NAME", help="Add a feature.")] = None,
    without: Annotated[
        list[str] | None, Option(metavar="NAME", help="Leave a feature out.")
    ] = None,
    lm: Annotated[
        Path | None, Option(metavar="FILE", help="Your own language model: ARPA or KenLM binary.")
    ] = None,
    assignments: flags.Assignments = None,
    plugin: flags.Plugins = None,
    encoding: flags.Encoding = None,
    jobs: flags.Jobs = None,
    seed: flags.Seed = 0,
    quiet: flags.Quiet = False,
) -> None:
    """Learn a translation model from source trees and their translations."""
    from treeway.formats.links import LinksFile
    from treeway.host.options import parse_assignments
    from treeway.progress import report
    from treeway.training import train_call

    with console(quiet):
        train_call.train(
            source,
            target,
            output,
            dev=dev,
            system=system,
            aligner=aligner,
            links=links and LinksFile(links, links_from_one, links_target_first),
            extractor=extractor,
            features=feature or (),
            without=without or (),
            lm=lm,
            options=parse_assignments(assignments or ()),
            plugins=plugin or (),
            encoding=encoding,
            jobs=jobs,
            seed=seed,
        )
        report(f"Wrote the model to {output}")

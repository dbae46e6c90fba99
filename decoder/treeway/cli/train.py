"""`treeway train`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from treeway.cli import flags
from treeway.cli.console import console


def train(
    source: Annotated[Path, Argument(help="Source sentences: trees, or plain text.")],
    output: Annotated[Path, Option("--output", "-o", metavar="MODEL", help="The model's folder.")],
    target: flags.Target = None,
    dev: Annotated[
        tuple[Path, Path] | None,
        Option(metavar="SOURCE TARGET", help="A development set, to tune the weights on."),
    ] = None,
    system: Annotated[
        str, Option(metavar="NAME", help="auto, path, phrase, stsg, stssg or lin2004.")
    ] = "auto",
    raw: Annotated[
        tuple[str, str] | None,
        Option(
            metavar="SOURCE_LANG TARGET_LANG", help="The text is untokenised, as in --raw en fr."
        ),
    ] = None,
    parser: flags.Parser = None,
    aligner: Annotated[
        str | None, Option(metavar="NAME", help="The aligner; `treeway plugins` lists them.")
    ] = None,
    links: Annotated[
        Path | None, Option(metavar="FILE", help="Word links to use instead of an aligner.")
    ] = None,
    links_from_one: flags.LinksFromOne = False,
    links_target_first: flags.LinksTargetFirst = False,
    drop_misaligned: Annotated[
        bool, Option("--drop-misaligned", help="Leave out pairs whose links are probably wrong.")
    ] = False,
    extractor: Annotated[
        list[str] | None, Option(metavar="NAME", help="Extractors instead of the system's own.")
    ] = None,
    constraint: flags.Constraint = None,
    tree_aligner: flags.TreeAligner = None,
    node_links: flags.NodeLinks = None,
    phrase_table: Annotated[
        Path | None, Option(metavar="FILE", help="Your own phrases, such as a Moses table.")
    ] = None,
    feature: Annotated[list[str] | None, Option(metavar="NAME", help="Add a feature.")] = None,
    without: Annotated[
        list[str] | None, Option(metavar="NAME", help="Leave a feature out.")
    ] = None,
    lm: Annotated[
        Path | None, Option(metavar="FILE", help="Your own language model: ARPA or KenLM binary.")
    ] = None,
    cache: Annotated[
        Path | None, Option(metavar="DIR", help="Keep finished stages here, for other runs too.")
    ] = None,
    assignments: flags.Assignments = None,
    plugin: flags.Plugins = None,
    encoding: flags.Encoding = None,
    jobs: flags.Jobs = None,
    memory: flags.Memory = None,
    scheduler: flags.Scheduler = None,
    seed: flags.Seed = 0,
    quiet: flags.Quiet = False,
) -> None:
    """Learn a translation model from sentences and their translations."""
    from treeway.formats.links import LinksFile
    from treeway.host.options import parse_assignments
    from treeway.parallel.workers import using
    from treeway.progress import report
    from treeway.training import train as training

    with console(quiet), using(memory=memory, scheduler=scheduler):
        training.train(
            source,
            target,
            output,
            dev=dev,
            system=system,
            raw=raw,
            parser=parser,
            aligner=aligner,
            links=links and LinksFile(links, links_from_one, links_target_first),
            drop_misaligned=drop_misaligned,
            extractor=extractor,
            constraint=constraint,
            tree_aligner=tree_aligner,
            node_links=node_links,
            phrase_table=phrase_table,
            features=feature or (),
            without=without or (),
            lm=lm,
            options=parse_assignments(assignments or ()),
            plugins=plugin or (),
            encoding=encoding,
            jobs=jobs,
            seed=seed,
            cache=cache,
        )
        report(f"Wrote the model to {output}")

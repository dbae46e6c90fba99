"""`treeway extract`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from treeway.cli import flags
from treeway.cli.console import console


def extract(
    source: Annotated[Path, Argument(help="Source trees.")],
    target: Annotated[Path, Argument(help="Their translations, one for each.")],
    links: Annotated[Path, Argument(help="Word links, one line a pair.")],
    extractor: Annotated[
        str, Option(metavar="NAME", help="The extractor; `treeway plugins` lists them.")
    ] = "path",
    output: flags.Output = Path("-"),
    links_from_one: flags.LinksFromOne = False,
    links_target_first: flags.LinksTargetFirst = False,
    assignments: flags.Assignments = None,
    plugin: flags.Plugins = None,
    encoding: flags.Encoding = None,
    jobs: flags.Jobs = None,
    quiet: flags.Quiet = False,
) -> None:
    """Extract and score rules, and write the table as text."""
    from treeway.formats.atomic import check_not_an_input, replacing_file
    from treeway.formats.links import read_links
    from treeway.formats.rule_text import write_rules
    from treeway.formats.sentences import read_corpus
    from treeway.grammar.counting import RuleSettings
    from treeway.host.options import check_names, configure, parse_assignments
    from treeway.host.registry import Kind, Registry
    from treeway.training.extracting import extract_table
    from treeway.training.pipeline import usable_pairs

    check_not_an_input(output, source, target, links)
    options = parse_assignments(assignments or ())
    with console(quiet), replacing_file(output) as out:
        plugin_in_use = Registry(plugin or ()).create(Kind.EXTRACTOR, extractor, options)
        check_names(options, [extractor, "rules"])
        settings = configure(RuleSettings, "rules", options)
        corpus = read_corpus(source, target, encoding, surface_target=True)
        given = read_links(
            links, corpus, encoding, from_one=links_from_one, target_first=links_target_first
        )
        corpus, given = usable_pairs(corpus, given, announce=True)
        write_rules(extract_table(corpus, given, plugin_in_use, settings, jobs=jobs), out)

"""`treeway parse`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from treeway.cli import flags
from treeway.cli.console import console
from treeway.errors import TreewayError


def parse(
    input: Annotated[Path, Argument(help="Sentences to parse.", show_default="stdin")] = Path("-"),
    output: flags.Output = Path("-"),
    parser: Annotated[
        str | None, Option(metavar="NAME", help="The parser.", show_default="spacy")
    ] = None,
    raw: Annotated[
        str | None, Option(metavar="LANG", help="Tokenise first; a language code such as en.")
    ] = None,
    model: Annotated[
        Path | None,
        Option(
            "--model", metavar="FOLDER", help="Tokenise, truecase and parse as this model does."
        ),
    ] = None,
    assignments: flags.Assignments = None,
    plugin: flags.Plugins = None,
    encoding: flags.Encoding = None,
    jobs: flags.Jobs = None,
    memory: flags.Memory = None,
    scheduler: flags.Scheduler = None,
    quiet: flags.Quiet = False,
) -> None:
    """Give sentences their dependency trees, and write them as CoNLL-U."""
    from treeway.files.atomic import check_outputs, replacing_file
    from treeway.files.streams import is_pipe
    from treeway.formats.conllu import format_conllu
    from treeway.host.options import parse_assignments
    from treeway.parallel.workers import using
    from treeway.progress import task
    from treeway.translation.parsing import parse_as_model, parse_file

    if model and raw:
        raise TreewayError("a model has its own way of tokenising; give --model or --raw, not both")
    options, plugins = parse_assignments(assignments or ()), plugin or ()
    check_outputs([output], [input, model, *plugins])
    with (
        console(quiet),
        using(memory=memory, scheduler=scheduler),
        replacing_file(output) as out,
        task("Parsing") as advance,
    ):
        if model:
            trees = parse_as_model(input, model, parser, options, plugins, encoding)
        else:
            trees = parse_file(input, parser, raw, options, plugins, encoding, jobs)
        for tree in trees:
            out.write(format_conllu(tree))
            if is_pipe(input):
                out.flush()
            advance(1)

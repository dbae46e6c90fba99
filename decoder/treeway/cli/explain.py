"""`treeway explain`."""

import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from treeway.cli import flags
from treeway.cli.console import console
from treeway.cli.draw import Only, check_suffix
from treeway.cli.translate import Search
from treeway.errors import TreewayError

if TYPE_CHECKING:
    from treeway.corpus.sentence import Sentence
    from treeway.reports.explanation.accounts import Account


def explain(
    model: Annotated[Path, Argument(help="A model folder, or a rule table in text.")],
    input: Annotated[Path, Argument(help="Sentences to explain.", show_default="stdin")] = Path(
        "-"
    ),
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="PAGE.html", help="Write a page; or one .svg picture."),
    ] = None,
    only: Only = None,
    runners_up: Annotated[
        int, Option(min=0, max=100, metavar="N", help="How many other translations to show.")
    ] = 4,
    search: Annotated[Search, Option(help="`fast` prunes harder.")] = Search.BEST,
    glossary: Annotated[Path | None, Option(metavar="FILE", help="As in `translate`.")] = None,
    parser: flags.Parser = None,
    assignments: flags.Assignments = None,
    plugin: flags.Plugins = None,
    encoding: flags.Encoding = None,
    jobs: flags.Jobs = None,
    memory: flags.Memory = None,
    scheduler: flags.Scheduler = None,
    seed: Annotated[int, Option(hidden=True, help="Translation makes no random choice.")] = 0,
    quiet: flags.Quiet = False,
) -> None:
    """Show the rule and the scores behind each word of a translation, and the runners-up."""
    from treeway.files.atomic import check_not_an_input, replacing_file
    from treeway.files.streams import is_pipe
    from treeway.host.options import parse_assignments
    from treeway.parallel.workers import parallel_map, using
    from treeway.reports.explanation.explain import account_of
    from treeway.reports.explanation.page import as_page
    from treeway.reports.explanation.picture import derivation_picture
    from treeway.reports.explanation.terminal import as_text
    from treeway.reports.selection import PAGE_LIMIT, parse_selection, selected
    from treeway.translation.loading import load
    from treeway.translation.translator import read_input

    def account(numbered: tuple[int, "Sentence"]) -> "Account":
        return account_of(translator, *numbered, runners_up)

    if output:
        check_suffix(output)
        check_not_an_input(output, model, input, glossary, *(plugin or ()))
    options, selection = parse_assignments(assignments or ()), parse_selection(only)
    if jobs is None and is_pipe(input):
        jobs = 1  # Whoever writes to us may be waiting for each answer.
    with (
        console(quiet),
        using(memory=memory, scheduler=scheduler),
        replacing_file(output or "-") as out,
    ):
        translator = load(
            model,
            search=search.value,
            glossary=glossary,
            parser=parser,
            options=options,
            plugins=plugin or (),
            encoding=encoding,
        )
        limit = PAGE_LIMIT if output and output.suffix.lower() != ".svg" else None
        sentences = selected(read_input(translator, input, encoding), selection, limit)
        if output is None:
            coloured = sys.stdout.isatty() and not os.environ.get("NO_COLOR")
            for each in parallel_map(account, sentences, jobs):
                print(as_text(each, coloured=coloured), file=out, flush=True)
        elif limit:
            out.write(as_page(list(parallel_map(account, sentences, jobs))))
        elif (first := next(sentences, None)) and not next(sentences, None):
            print(derivation_picture(account(first).cover).svg, file=out)
        else:
            raise TreewayError("an SVG file holds one sentence; choose it, as in --only 1")

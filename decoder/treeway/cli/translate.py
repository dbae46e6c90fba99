"""`treeway translate`."""

import sys
from contextlib import ExitStack
from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from treeway.cli import flags
from treeway.cli.console import console


class Search(StrEnum):
    BEST = "best"
    FAST = "fast"


def translate(
    model: Annotated[Path, Argument(help="A model folder, or a rule table in text.")],
    input: Annotated[Path, Argument(help="Sentences to translate.", show_default="stdin")] = Path(
        "-"
    ),
    output: flags.Output = Path("-"),
    nbest: Annotated[
        int | None, Option(min=1, metavar="N", help="List N translations each, in Moses's format.")
    ] = None,
    json: Annotated[
        bool, Option("--json", help="One JSON object a sentence, with scores, links and rules.")
    ] = False,
    search: Annotated[Search, Option(help="`fast` prunes harder.")] = Search.BEST,
    glossary: Annotated[
        Path | None, Option(metavar="FILE", help="Terms and their fixed translations, tab between.")
    ] = None,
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
    """Translate sentences: one line out for each sentence in."""
    from treeway.files.atomic import check_not_an_input, replacing_file
    from treeway.files.streams import is_pipe, is_standard_stream
    from treeway.formats.nbest import format_json, format_nbest
    from treeway.formats.sentences import check_sentences
    from treeway.host.options import parse_assignments
    from treeway.parallel.using import using
    from treeway.progress import shown_by, task
    from treeway.translation.loading import load
    from treeway.translation.translator import MAX_WORDS, read_input, translate_each

    check_not_an_input(output, model, input, glossary, *(plugin or ()))
    options = parse_assignments(assignments or ())
    if jobs is None and scheduler is None and is_pipe(input):
        jobs = 1  # Whoever writes to us may be waiting for each answer.
    with (
        console(quiet),
        using(memory=memory, scheduler=scheduler),
        replacing_file(output) as out,
        ExitStack() as display,
    ):
        check_sentences(input, encoding, MAX_WORDS)
        translator = load(
            model,
            search=search.value,
            glossary=glossary,
            parser=parser,
            options=options,
            plugins=plugin or (),
            encoding=encoding,
        )
        sentences = read_input(translator, input, encoding)
        if is_standard_stream(output) and sys.stdout.isatty():
            display.enter_context(shown_by(None))  # The translations are the progress.
        awaited = is_standard_stream(output) or is_pipe(input)
        with task("Translating") as advance:
            lists = translate_each(translator, sentences, nbest or 1, jobs, explain=json)
            for number, found in enumerate(lists):
                if json:
                    lines = [format_json(number, found, with_list=nbest is not None)]
                else:
                    lines = [format_nbest(number, each) if nbest else each.text for each in found]
                out.writelines(f"{line}\n" for line in lines)
                if awaited:
                    out.flush()
                advance(1)

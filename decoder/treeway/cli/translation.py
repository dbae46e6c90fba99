"""`treeway translate` and `parse`."""

from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from treeway.cli import flags
from treeway.cli.console import working
from treeway.errors import TreewayError
from treeway.files.atomic import check_outputs, replacing_file
from treeway.files.streams import is_pipe, is_standard_stream, standard_output
from treeway.host.options import parse_assignments
from treeway.progress import shown_by, task

if TYPE_CHECKING:
    from treeway.search.translation import Translation


def translate(
    model: flags.Model,
    input: Annotated[
        Path, Argument(help="Sentences, or a PO, POT or XLIFF catalogue.", show_default="stdin")
    ] = Path("-"),
    output: flags.Output = Path("-"),
    nbest: Annotated[
        int | None, Option(min=1, metavar="N", help="List N translations each, in Moses's format.")
    ] = None,
    json: Annotated[
        bool, Option("--json", help="One JSON object a sentence, with scores, links and rules.")
    ] = False,
    conllu: Annotated[
        bool, Option("--conllu", help="The target dependency trees of lin2004, as CoNLL-U.")
    ] = False,
    search: flags.Pruning = flags.Search.BEST,
    glossary: flags.Glossary = None,
    parser: flags.Parser = None,
    assignments: flags.Assignments = None,
    plugin: flags.Plugins = None,
    encoding: flags.Encoding = None,
    jobs: flags.Jobs = None,
    memory: flags.Memory = None,
    scheduler: flags.Scheduler = None,
    seed: flags.UnusedSeed = 0,
    quiet: flags.Quiet = False,
) -> None:
    """Translate sentences: one line out for each sentence in. Or fill a catalogue's gaps."""
    from treeway.formats.localisation.catalogues import format_of
    from treeway.formats.sentences import check_sentences
    from treeway.translation.catalogues import translate_catalogue
    from treeway.translation.loading import load
    from treeway.translation.translator import MAX_WORDS, read_input, translate_each

    check_outputs([output], [model, input, glossary, *(plugin or ())])
    options = parse_assignments(assignments or ())
    if conllu and (nbest or json):
        raise TreewayError("--conllu writes one tree a sentence; leave out --nbest and --json")
    load_model = partial(
        load,
        model,
        search=search.value,
        glossary=glossary,
        parser=parser,
        options=options,
        plugins=plugin or (),
        encoding=encoding,
    )
    if format_of(input, encoding):
        if nbest or json or conllu:
            raise TreewayError(
                "a catalogue gives a catalogue; leave out --nbest, --json and --conllu"
            )
        with working(quiet, memory, scheduler):
            translate_catalogue(load_model(), input, output, encoding=encoding, jobs=jobs)
        return
    if jobs is None and scheduler is None and is_pipe(input):
        jobs = 1  # Whoever writes to us may be waiting for each answer.
    with (
        working(quiet, memory, scheduler),
        replacing_file(output) as out,
        ExitStack() as display,
    ):
        check_sentences(input, encoding, MAX_WORDS)
        translator = load_model()
        sentences = read_input(translator, input, encoding)
        if is_standard_stream(output) and standard_output().isatty():
            display.enter_context(shown_by(None))  # The translations are the progress.
        flushes = is_standard_stream(output) or is_pipe(input)
        with task("Translating") as advance:
            n = 2 if conllu else nbest or 1  # A line that training saw comes first, with no tree.
            lists = translate_each(
                translator, sentences, n, jobs, explain=json or conllu, awaited=is_pipe(input)
            )
            for number, found in enumerate(lists):
                out.writelines(f"{line}\n" for line in _lines(number, found, nbest, json, conllu))
                if flushes:
                    out.flush()
                advance(1)


def _lines(
    number: int, found: "list[Translation]", nbest: int | None, json: bool, conllu: bool
) -> list[str]:
    from treeway.formats.nbest import format_json, format_nbest, format_tree

    if conllu:
        return [format_tree(number, max(found, key=lambda each: bool(each.tree)))]
    if json:
        return [format_json(number, found, with_list=nbest is not None)]
    return [format_nbest(number, each) if nbest else each.text for each in found]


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
    from treeway.formats.conllu import format_conllu
    from treeway.translation.parsing import parse_as_model, parse_file

    if model and raw:
        raise TreewayError("a model has its own way of tokenising; give --model or --raw, not both")
    options, plugins = parse_assignments(assignments or ()), plugin or ()
    check_outputs([output], [input, model, *plugins])
    with (
        working(quiet, memory, scheduler),
        replacing_file(output) as out,
        task("Parsing") as advance,
    ):
        if model:
            trees = parse_as_model(input, model, parser, options, plugins, encoding)
        else:
            trees = parse_file(input, parser, raw, options, plugins, encoding, jobs)
        for number, (read, tree) in enumerate(trees, 1):
            out.write(format_conllu(tree, number, " ".join(read.words)))
            if is_pipe(input):
                out.flush()
            advance(1)

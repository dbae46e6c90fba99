"""`treeway lm`."""

from pathlib import Path
from shutil import copyfileobj
from typing import Annotated

from typer import Argument, Option

from treeway.cli import flags
from treeway.cli.console import console
from treeway.errors import TreewayError


def lm(
    text: Annotated[Path, Argument(help="Tokenised sentences, as text or CoNLL-U.")],
    output: Annotated[
        Path,
        Option(
            "--output",
            "-o",
            metavar="FILE.arpa",
            help="Compressed if it ends .gz, .bz2 or .xz; a KenLM binary if it ends .kenlm.",
        ),
    ],
    order: Annotated[int, Option(metavar="N", help="Longest n-gram, from 2 to 6.")] = 5,
    prune: Annotated[
        str,
        Option(
            metavar="COUNTS",
            help="Drop n-grams seen this often or less: a count for each order, the last for "
            "all higher ones, as in 0,0,1.",
            show_default="keep all",
        ),
    ] = "",
    encoding: flags.Encoding = None,
    jobs: flags.Jobs = None,
    memory: flags.Memory = None,
    scheduler: flags.Scheduler = None,
    quiet: flags.Quiet = False,
) -> None:
    """Estimate a modified Kneser-Ney language model and write it as ARPA or for KenLM."""
    from treeway.files.atomic import check_not_an_input, replacing_file
    from treeway.files.streams import name_of
    from treeway.formats.arpa import write_arpa
    from treeway.formats.sentences import read_text
    from treeway.lm.estimation import estimate
    from treeway.lm.probing import write_probing
    from treeway.lm.settings import LanguageModelSettings, parse_pruning
    from treeway.parallel.spill import scratch_folder
    from treeway.parallel.workers import using
    from treeway.progress import report, task

    settings = LanguageModelSettings(order, parse_pruning(prune))
    check_not_an_input(output, text)
    with console(quiet), using(memory=memory, scheduler=scheduler), scratch_folder() as scratch:
        sentences = read_text(text, encoding, surface=True)
        if not len(sentences.ids):
            raise TreewayError(f"{name_of(text)} has no words to learn from; name another file")
        with task("Estimating the language model"):
            model = estimate(sentences, settings, scratch, jobs)
        if output.suffix == ".kenlm":
            write_probing(model, scratch / "binary", jobs)
            with replacing_file(output) as out, (scratch / "binary").open("rb") as binary:
                copyfileobj(binary, out.buffer)
        else:
            write_arpa(model, output)
        for n, (count, discounts) in enumerate(zip(model.counts, model.discounts, strict=True), 1):
            shown = " ".join(f"{discount:.5f}" for discount in discounts)
            report(f"{n}-grams: {count:,}, with discounts {shown}")

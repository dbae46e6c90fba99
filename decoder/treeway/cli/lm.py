"""`treeway lm`."""

from pathlib import Path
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
            "--output", "-o", metavar="FILE.arpa", help="Compressed if it ends .gz, .bz2 or .xz."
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
    quiet: flags.Quiet = False,
) -> None:
    """Estimate a modified Kneser-Ney language model and write it as ARPA."""
    from treeway.formats.arpa import write_arpa
    from treeway.formats.atomic import check_not_an_input
    from treeway.formats.sentences import read_text
    from treeway.lm.kneser_ney import LanguageModelSettings, estimate, parse_pruning
    from treeway.progress import report, task
    from treeway.streams import name_of

    settings = LanguageModelSettings(order, parse_pruning(prune))
    check_not_an_input(output, text)
    with console(quiet):
        sentences = read_text(text, encoding, surface=True)
        if not len(sentences.ids):
            raise TreewayError(f"{name_of(text)} has no words to learn from; name another file")
        with task("Estimating the language model"):
            model = estimate(sentences, settings)
        write_arpa(model, output)
        for n, ngrams in enumerate(model.orders, 1):
            discounts = " ".join(f"{discount:.5f}" for discount in ngrams.discounts)
            report(f"{n}-grams: {len(ngrams):,}, with discounts {discounts}")

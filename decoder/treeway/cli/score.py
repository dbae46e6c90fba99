"""`treeway score`."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from treeway.cli import flags
from treeway.cli.console import console
from treeway.errors import TreewayError


def score(
    hypotheses: Annotated[Path, Argument(help="The translations; - is standard input.")],
    references: Annotated[
        list[Path],
        Argument(metavar="REFERENCE...", help="One file for each set of references."),
    ],
    as_json: Annotated[bool, Option("--json", help="Print one JSON object.")] = False,
    tokenize: Annotated[
        str,
        Option(metavar="NAME", help="sacrebleu's tokeniser for raw text: 13a, intl, char or zh."),
    ] = "none",
    encoding: flags.Encoding = None,
    quiet: flags.Quiet = False,
) -> None:
    """Score translations against references with BLEU and chrF."""
    from treeway.files.streams import name_of
    from treeway.formats.sentences import (
        check_one_standard_input,
        check_same_length,
        read_sentences,
    )
    from treeway.metrics import bleu

    def read(path: Path) -> list[str]:
        return [" ".join(one.words) for one in read_sentences(path, encoding, surface=True)]

    check_one_standard_input([hypotheses, *references])
    with console(quiet):
        translations, reference_sets = read(hypotheses), list(map(read, references))
        for path, sentences in zip(references, reference_sets, strict=True):
            check_same_length(path, len(sentences), hypotheses, len(translations))
        if not translations:
            raise TreewayError(f"{name_of(hypotheses)} is empty, so there is nothing to score")
        scores = bleu.score(translations, *reference_sets, tokenize=tokenize)
    if as_json:
        print(json.dumps(asdict(scores)))
        return
    precisions = "/".join(f"{precision:.1f}" for precision in scores.precisions)
    print(f"BLEU {scores.bleu:.2f}  {scores.bleu_signature}")
    print(
        f"     precisions {precisions}, brevity penalty {scores.brevity_penalty:.3f} "
        f"({scores.hypothesis_length:,} words against {scores.reference_length:,})"
    )
    print(f"chrF {scores.chrf:.2f}  {scores.chrf_signature}")

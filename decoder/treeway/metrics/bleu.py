"""BLEU and chrF of a whole test set, through sacrebleu."""

from dataclasses import dataclass
from os import PathLike
from typing import Any

from sacrebleu.metrics.bleu import BLEU
from sacrebleu.metrics.chrf import CHRF

from treeway.arguments import checked
from treeway.errors import ArgumentError
from treeway.formats.sentences import (
    GivenText,
    check_one_standard_input,
    check_same_length,
    text_name,
)
from treeway.metrics.texts import read_scored, report_missing, without_blanks
from treeway.metrics.tokenisers import check_tokenizer, choose_tokenizer, looks_untokenised
from treeway.progress import notice


@dataclass(frozen=True)
class Scores:
    """The BLEU and chrF that `score` gives.

    Scores and n-gram precisions run from 0 to 100. A signature records sacrebleu's settings.
    """

    bleu: float
    chrf: float
    precisions: tuple[float, ...]
    brevity_penalty: float
    hypothesis_length: int
    reference_length: int
    bleu_signature: str
    chrf_signature: str


@checked
def score(
    hypotheses: GivenText,
    *references: GivenText,
    tokenize: str | None = None,
    encoding: str | None = None,
) -> Scores:
    """Score translations against one or more sets of references: files, or lists of sentences.

    Unless `tokenize` names one of sacrebleu's tokenisers, the references choose it.
    """
    if tokenize is not None:
        check_tokenizer(tokenize)
    if not references:
        raise ArgumentError("references is missing; scoring needs at least one set of them")
    texts = {"hypotheses": hypotheses} | {f"references[{n}]": t for n, t in enumerate(references)}
    check_one_standard_input(text for text in texts.values() if isinstance(text, str | PathLike))
    found, *sets = (
        read_scored(text, argument, encoding, references=argument != "hypotheses")
        for argument, text in texts.items()
    )
    [lines], wanted = found.columns, [column for one in sets for column in one.columns]
    name, *names = (text_name(text, argument) for argument, text in texts.items())
    for other, one in zip(names, sets, strict=True):
        check_same_length(other, len(one.columns[0]), name, len(lines))
    if not lines:
        raise ArgumentError(f"{name} is empty, so there is nothing to score")
    if tokenize is None:
        tokenize = choose_tokenizer([line for one in wanted for line in one if line])
        if tokenize == "none" and looks_untokenised(lines):
            notice(f"the references look tokenised, but {name} does not; see --tokenize")
    report_missing(wanted)
    present: list[Any] = without_blanks(wanted)  # sacrebleu's types leave out its None.
    composed = "|unicode:nfc" * any(one.composed for one in (found, *sets))
    bleu_metric, chrf_metric = BLEU(tokenize=tokenize, force=True), CHRF()
    bleu = bleu_metric.corpus_score(lines, present)
    chrf = chrf_metric.corpus_score(lines, present)
    return Scores(
        bleu=bleu.score,
        chrf=chrf.score,
        precisions=tuple(bleu.precisions),
        brevity_penalty=bleu.bp,
        hypothesis_length=bleu.sys_len,
        reference_length=bleu.ref_len,
        bleu_signature=f"{bleu_metric.get_signature()}{composed}",
        chrf_signature=f"{chrf_metric.get_signature()}{composed}",
    )
